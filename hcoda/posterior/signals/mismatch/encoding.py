"""Columns of every kind as a few numbers on one scale, with 0 for what is missing or usual."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack

from hcoda.graph.attributes import Attributes
from hcoda.graph.rows import CLOCK, DAY, Rows
from hcoda.posterior.calibration import normal_scores

Array = np.ndarray


# Wider data is replaced by its leading directions. Trees make little of more, and are slowed by it.
WIDEST_OWN, WIDEST_ON_ROWS = 64, 16
# The number of those directions, as a share of the width that is allowed.
_DIRECTIONS_SHARE = 0.5
# A budget of time: the directions are found in a sample of about this many rows.
_ROWS_FOR_DIRECTIONS = 20_000


def encode(data: Attributes, widest: int) -> Array:
    """A float32 matrix of normal scores for numbers, and of shares for categories and counts.

    Each of those two blocks has at most `widest` columns.
    """
    numbers = list(data.measurements.T)
    shares = [_one_hot(codes) for codes in data.categories.T]
    if data.counts.n_columns > 1:
        shares.append(_root_shares(data))
    if data.count_names:
        numbers.append(data.counts.totals())
    blocks = [np.zeros((data.n_rows, 0), np.float32)]
    if numbers:
        blocks.append(_narrowed(np.column_stack([*map(normal_scores, numbers)]), widest))
    if shares:
        # Doubled, so that an even choice of two levels has the variance of a normal score.
        blocks.append(2 * _narrowed(csr_array(hstack(shares)), widest))
    encoded = np.hstack(blocks, dtype=np.float32)
    return encoded[:, np.ptp(encoded, axis=0) > 1e-6] if data.n_rows else encoded[:, :0]


def encode_rows(rows: Rows) -> tuple[Array, Array]:
    """The values of each row, and its time: when it is, and with a clock its place in the day."""
    values = encode(rows.data, WIDEST_ON_ROWS)
    if rows.weights is not None and (weights := normal_scores(rows.weights)).any():
        values = np.column_stack([values, weights])
    times = [] if rows.times is None else [normal_scores(rows.times)]
    if rows.times is not None and rows.time_unit == CLOCK:
        angles = 2 * np.pi * (rows.clock % DAY) / DAY
        times += [
            np.nan_to_num(each - np.nanmean(each)) for each in (np.cos(angles), np.sin(angles))
        ]
    return values, np.array(times, np.float32).reshape(len(times), len(rows)).T


def _one_hot(codes: Array) -> Any:
    known = np.flatnonzero(codes >= 0)
    cells = np.ones(len(known), np.float32), (known, codes[known])
    return csr_array(cells, (len(codes), int(codes.max(initial=0)) + 1))


def _root_shares(data: Attributes) -> Any:
    """Hellinger's transform, under which a count's variance does not depend on its size."""
    counts = data.counts
    totals = np.maximum(counts.totals(), 1e-12)[counts.entry_rows()]
    roots = np.sqrt(np.nan_to_num(counts.values) / totals).astype(np.float32)
    return csr_array((roots, counts.indices, counts.indptr), (data.n_rows, counts.n_columns))


def _narrowed(block: Any, widest: int) -> Array:
    """Centred, and dense. A wide block gives way to its leading principal components."""
    if block.shape[1] > widest and block.shape[0] > 1:
        from sklearn.utils.extmath import randomized_svd

        some = block[:: block.shape[0] // _ROWS_FOR_DIRECTIONS + 1]
        count = min(int(_DIRECTIONS_SHARE * widest), *some.shape)
        block = block @ randomized_svd(some, count, random_state=0)[2].T
    dense = block if isinstance(block, np.ndarray) else block.toarray()
    return dense - dense.mean(axis=0, dtype=float).astype(np.float32)
