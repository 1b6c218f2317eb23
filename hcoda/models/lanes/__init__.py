"""Vectors with a value for each community, which the compiled kernels hold in SIMD registers."""
