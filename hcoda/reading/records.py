"""Graphs whose nodes and edges each carry a dictionary, as most formats of whole graphs have it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hcoda.errors import InputError
from hcoda.reading.table import Table, Tables
from hcoda.reading.text.file import File


def tables_of(file: File, nodes: Sequence[tuple], edges: Sequence[tuple], **facts: Any) -> Tables:
    """A node is (id, dictionary) and an edge (source, target, dictionary)."""
    if not nodes:
        raise InputError(f"{file.path} has no nodes. Export the graph again.")
    name = file.path.name
    details = {"origin": str(file.path), "delimiter": ","}
    node_table = table_of(
        nodes, 1, f"{name} nodes", lambda row: f"node {row + 1} ({nodes[row][0]!r})", **details
    )
    edge_table = table_of(
        edges, 2, f"{name} edges", lambda row: f"edge {row + 1} {edges[row][:2]!r}", **details
    )
    node_table.notes += file.notes
    return Tables(node_table, edge_table, keyed=True, **facts)


def networkx_records(
    graph: Any, leaving_out: Sequence[str] = ()
) -> tuple[list[tuple], list[tuple]]:
    def kept(data: dict[str, Any]) -> dict[str, Any]:
        return {key: data[key] for key in data if key not in leaving_out} if leaving_out else data

    nodes = [(str(node), kept(data)) for node, data in graph.nodes(data=True)]
    return nodes, [(str(a), str(b), kept(data)) for a, b, data in graph.edges(data=True)]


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
