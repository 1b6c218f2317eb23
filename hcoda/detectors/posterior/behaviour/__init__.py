"""Judges the rows of a log against what passes between roles, and what each partner gets."""
