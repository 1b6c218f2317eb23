"""Ranks nodes by their likeness to a few that are known to be outliers, or fine."""
