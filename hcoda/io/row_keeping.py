"""Keeps the rows of a log beside its merged edges, with their direction, time and type."""

from collections.abc import Sequence
from dataclasses import replace

from hcoda.graph.attributes import seal
from hcoda.graph.rows import Rows
from hcoda.io.direction import is_mirrored, is_nearly_mirrored, seems_directed
from hcoda.io.infer import names

_MOST_TYPES = 16


def settled(
    rows: Rows, n_edges: int, directed: bool | None, ids: Sequence[str] | None
) -> Rows | None:
    """With their direction and type. None where they say no more than the edges do."""
    if not directed and is_mirrored(rows):
        directed = False
        if len(rows) == 2 * n_edges and rows.times is None:
            return None
        rows = rows.without(rows.ends[:, 0] > rows.ends[:, 1], "it mirrors another row")
    if directed is None and is_nearly_mirrored(rows, n_edges):
        return None
    if directed is None:
        directed = len(rows) > 0 and seems_directed(rows, ids)
    if not directed and rows.times is None and len(rows) == n_edges:
        return None
    typed = (
        name
        for name, levels in zip(rows.data.category_names, rows.data.levels, strict=True)
        if names.is_row_type(name) and 1 < len(levels) <= _MOST_TYPES
    )
    for values in (rows.ends, rows.edges, rows.weights, rows.times, rows.offsets):
        if values is not None:
            seal(values)
    return replace(rows, directed=bool(directed), type_column=next(typed, None))
