"""One cell at a time: as text, and as a number."""
