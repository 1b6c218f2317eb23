"""What the formats of rows and cells share: encodings, delimiters and headers."""
