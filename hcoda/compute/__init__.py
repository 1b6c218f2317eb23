"""Compiling kernels, spreading work over threads, and sorting."""
