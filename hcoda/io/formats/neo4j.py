"""Neo4j's exports as tables. The typed headers of `neo4j-admin` are known to `columns.names`."""

from dataclasses import replace

import numpy as np

from hcoda.io.cells.labels import distinct_texts
from hcoda.io.table import Table, Tables


def as_apoc(table: Table) -> Tables | None:
    """APOC writes nodes and edges into one table, with the nodes' columns first."""
    order = list(table.columns)
    if not {"_id", "_start", "_end"} <= set(order):
        return None
    codes, texts = distinct_texts(table.columns["_start"], trim=True)
    is_edge, split = np.array([bool(text) for text in texts])[codes], order.index("_start")
    nodes = _part(table, "nodes", order[:split], np.flatnonzero(~is_edge)).with_first("_id")
    edges = _part(table, "edges", order[split:], np.flatnonzero(is_edge))
    return Tables(nodes if len(nodes) else None, edges.with_first("_start", "_end"), True, True)


def _part(table: Table, what: str, names: list[str], rows: np.ndarray) -> Table:
    return replace(
        table,
        columns={name: table.columns[name].iloc[rows] for name in names},
        title=f"{table.title} {what}",
        place=lambda row: table.place(int(rows[row])),
        notes=list(table.notes),
        decisions={},
        layout={},
    )
