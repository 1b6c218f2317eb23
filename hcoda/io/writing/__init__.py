"""The files that one fit, or one generated graph, is saved as."""
