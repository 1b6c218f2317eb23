"""Initialization of a fit: embeddings, clusterings, graph samples and restarts."""
