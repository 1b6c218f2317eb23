"""The one graph type, with its attributes, rows and adjacency."""

from hcoda.graph.graph import Graph, as_graph

__all__ = ["Graph", "as_graph"]
