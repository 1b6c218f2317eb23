"""Whether it matters which end of a row is its source."""

from collections.abc import Sequence

import numpy as np

from hcoda.graph.rows import Rows
from hcoda.io.infer import names

_NEARLY = 0.95


def is_mirrored(rows: Rows) -> bool:
    """Every row is given twice, once each way."""
    is_forward = rows.ends[:, 0] < rows.ends[:, 1]
    if not len(rows) or 2 * np.count_nonzero(is_forward) != len(rows):
        return False
    signs = np.where(is_forward, 1.0, -1.0)
    if np.bincount(rows.edges, signs).any():
        return False
    columns = [rows.weights, rows.times, *rows.data.measurements.T, *rows.data.categories.T]
    columns.append(rows.data.counts.totals())
    for values in (np.nan_to_num(column) for column in columns if column is not None):
        gaps, sizes = (np.bincount(rows.edges, each) for each in (signs * values, abs(values)))
        if (abs(gaps) > 1e-12 * sizes).any():
            return False
    return True


def is_nearly_mirrored(rows: Rows, n_edges: int) -> bool:
    """A bare list of undirected edges given both ways, with a few left out or added by hand."""
    if rows.times is not None or rows.weights is not None or rows.data.names:
        return False
    forward = np.bincount(rows.edges, rows.ends[:, 0] < rows.ends[:, 1])
    is_both_ways = (forward == 1) & (np.bincount(rows.edges) == 2)
    return bool(is_both_ways.sum() >= _NEARLY * n_edges)


def seems_directed(rows: Rows, ids: Sequence[str] | None) -> bool:
    """For rows that are not mirrored. Without `ids`, nodes are called by their numbers."""
    if names.are_opposites(*rows.end_columns) and not names.has_sure_ends(rows.end_columns):
        return rows.times is not None or not _are_sorted(rows.ends, ids)
    has_repeats = rows.edges.max() + 1 < len(rows)
    if has_repeats and _has_a_pair_both_ways(rows):
        return True
    is_log = rows.times is not None or has_repeats
    return is_log and not _are_sorted(rows.ends, ids)


def _has_a_pair_both_ways(rows: Rows) -> bool:
    forward = np.bincount(rows.edges, rows.ends[:, 0] < rows.ends[:, 1])
    return bool(((forward > 0) & (forward < np.bincount(rows.edges))).any())


def _are_sorted(ends: np.ndarray, ids: Sequence[str] | None) -> bool:
    """Lists of undirected edges put the lower id first. Roles numbered in blocks do not: in a list
    that was sorted, most nodes stand on both sides."""
    on_side = [np.bincount(side, minlength=ends.max(initial=0) + 1) > 0 for side in ends.T]
    if 4 * (on_side[0] & on_side[1]).sum() < (on_side[0] | on_side[1]).sum():
        return False
    some = ends[:: len(ends) // 5000 + 1].tolist()
    pairs = [(str(a), str(b)) if ids is None else (ids[a], ids[b]) for a, b in some]
    return any(
        len({key(first) < key(second) for first, second in pairs}) == 1
        for key in (lambda text: (0, text), lambda text: (len(text), text))
    )
