"""What the format calls its files and its edges."""

from pathlib import Path
from typing import NamedTuple


class FileNames(NamedTuple):
    """In the order of the Java program's arguments."""

    node_labels: str = "nodeLabel.txt"
    edge_labels: str = "edgeNodeLabel.txt"
    nodes: str = "node.txt"
    edges: str = "edgeNode.txt"
    node_node: str = "node_node.txt"
    node_edge: str = "node_edge.txt"


USUAL_NAMES = FileNames()
EDGE_PREFIX = "edge_"


def edge_name(source: str, target: str) -> str:
    return f"{EDGE_PREFIX}{source}_{target}"


def holds_authors_files(folder: Path) -> bool:
    return any((folder / name).is_file() for name in (USUAL_NAMES.edges, USUAL_NAMES.node_node))
