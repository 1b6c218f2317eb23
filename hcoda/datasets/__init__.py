"""Synthetic graphs, injected outliers, and outside data sets."""
