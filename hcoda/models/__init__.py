"""What both kinds of detector are built from.

The names here need no NumPy, so the command can offer them in its help at once.
"""

METHODS = ("posterior", "hcoda", "coda", "authors")
