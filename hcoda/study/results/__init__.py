"""The table of an experiment's fits, and what is computed from it."""
