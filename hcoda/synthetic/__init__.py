"""Synthetic graphs, and outliers planted in given ones."""
