"""What each column of a table is: an id, an end, a weight, or which kind of data."""
