"""Models of a node's or an edge's data given its community: fit and log-likelihood."""
