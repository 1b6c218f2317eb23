"""Writes a graph as the two tables that `read_graph` reads."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.io import StrPath
from hcoda.io.writing.atomic import staged
from hcoda.io.writing.csv_file import as_arrow, looked_up, write_csv


def write_tables(
    folder: StrPath,
    graph: Graph,
    *,
    truth: Mapping[str, np.ndarray] | None = None,
) -> None:
    """Write nodes.csv and edges.csv, and the columns of `truth`, a row a node, as truth.csv."""
    ids = as_arrow(graph.ids)
    edges = {
        "source": looked_up(ids, graph.edges[:, 0]),
        "target": looked_up(ids, graph.edges[:, 1]),
    }
    if (graph.weights != 1).any():
        edges["weight"] = _plain(graph.weights)
    with staged(folder) as scratch:
        _write(scratch / "nodes.csv", {"id": ids}, graph.node_data)
        _write(scratch / "edges.csv", edges, graph.edge_data)
        if truth is not None:
            write_csv(scratch / "truth.csv", {"id": ids, **truth})


def write_log(folder: StrPath, rows: Any, truth: Mapping[str, np.ndarray]) -> None:
    """Write a generated log's data frame as edges.csv, and truth.csv."""
    columns = {name: column.to_numpy() for name, column in rows.items()}
    columns["time"] = np.datetime_as_string(columns["time"], "s")
    with staged(folder, obsolete=["nodes.csv"]) as scratch:
        write_csv(scratch / "edges.csv", columns)
        write_csv(scratch / "truth.csv", dict(truth))


def _write(path: Path, keys: dict[str, np.ndarray], data: Attributes) -> None:
    labels = [np.array([*levels, ""], dtype=object) for levels in data.levels]
    values = [
        *data.measurements.T,
        *map(_plain, data.counts.to_dense().T),
        *(cells[codes] for cells, codes in zip(labels, data.categories.T, strict=True)),
    ]
    columns = keys | dict(zip(data.names, values, strict=True))
    if len(columns) < len(keys) + len(values):
        raise InputError(f"Two columns of {path.name} would have the same name. Rename one.")
    write_csv(path, columns)


def _plain(values: np.ndarray) -> np.ndarray:
    """Whole numbers without a `.0`."""
    whole = ((values % 1 == 0) & (values < 2**53)).all()
    return values.astype(np.int64) if whole else values
