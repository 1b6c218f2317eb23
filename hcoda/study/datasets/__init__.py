"""Graphs that are given rather than generated, and the truth about them."""
