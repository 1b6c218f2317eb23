"""Where a fit begins: coordinates, clusterings, samples and restarts."""
