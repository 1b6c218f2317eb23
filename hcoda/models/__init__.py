"""What both kinds of detector are built from."""
