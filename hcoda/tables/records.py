"""Graphs whose nodes and edges each carry a dictionary: NetworkX, and GraphML."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hcoda.graph import Graph
from hcoda.tables.assembly import assemble_records
from hcoda.tables.choices import Choices
from hcoda.tables.table import Table


def from_networkx(graph: Any, choices: Choices) -> Graph:
    if not (hasattr(graph, "nodes") and hasattr(graph, "is_multigraph")):
        raise TypeError(f"graph must be a NetworkX graph, not {type(graph).__name__}.")
    nodes = [(str(node), data) for node, data in graph.nodes(data=True)]
    edges = [(str(source), str(target), data) for source, target, data in graph.edges(data=True)]
    details = {"origin": "the NetworkX graph", "from_file": False}
    return assemble_records(
        table_of(nodes, 1, "the nodes", lambda row: f"node {nodes[row][0]!r}", **details),
        table_of(edges, 2, "the edges", lambda row: f"edge {edges[row][:2]!r}", **details),
        choices,
    )


def table_of(
    records: Sequence[tuple], n_keys: int, title: str, place: Callable[[int], str], **details: Any
) -> Table:
    """A record is an id, or two ends, and then a dictionary. A vector gives several columns."""
    keys = ["(id)"] if n_keys == 1 else ["(source)", "(target)"]
    columns = [pd.Series([record[at] for record in records], dtype=object) for at in range(n_keys)]
    frame = pd.DataFrame([_flat(record[-1]) for record in records], index=range(len(records)))
    columns += [column for _, column in frame.items()]
    return Table.of([*keys, *frame.columns], columns, title=title, place=place, **details)


def _flat(data: Mapping[Any, Any]) -> dict[Any, Any]:
    flat: dict[Any, Any] = {}
    for name, value in data.items():
        if isinstance(value, list | tuple | np.ndarray) and _is_vector(value):
            flat.update((f"{name}{at}", item) for at, item in enumerate(value))
        else:
            flat[name] = value
    return flat


def _is_vector(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype.kind in "biuf"
    return all(isinstance(item, int | float | np.number) for item in value)
