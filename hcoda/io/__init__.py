"""Reading and writing files, one module a format."""

from hcoda.io.reading import read_graph

__all__ = ["read_graph"]
