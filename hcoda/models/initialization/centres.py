"""Where communities lie among their members' coordinates, and which lie nearest to a point."""

import numpy as np

from hcoda.compute import threads
from hcoda.compute.jit import Kernel

Array = np.ndarray

# Beyond so many coordinates a k-d tree looks at most centres anyway.
_WIDEST_FOR_A_TREE = 8
_DISTANCES_AT_ONCE = 2_000_000


def centres_of(points: Array, labels: Array, count: int, trust: Array | None = None) -> Array:
    """Means that far members hardly pull on. `trust` weighs the members at first."""
    weights = np.ones(len(points)) if trust is None else trust
    centres = np.zeros((count, points.shape[1]))
    for _ in range(4):
        held = np.bincount(labels, weights, count) + 1e-12
        for column, values in enumerate(points.T):
            centres[:, column] = np.bincount(labels, weights * values, count) / held
        squares = ((points - centres[labels]) ** 2).sum(axis=1)
        weights = 1 / (1 + squares / (3 * np.median(squares) + 1e-12)) if len(points) else weights
    return centres


def spreads_around(points: Array, centres: Array) -> Array:
    """For each coordinate, a standard deviation that outliers do not widen."""
    gaps = np.abs(points - centres)[:: len(points) // 50_000 + 1]
    typical = 1.48 * np.median(gaps, axis=0)
    # Where most gaps are nothing, the data is discrete.
    is_discrete = typical < np.quantile(gaps, 0.8, axis=0) / 10
    return np.where(is_discrete, np.sqrt((gaps**2).mean(axis=0)), typical) + 1e-9


def nearest(points: Array, centres: Array, count: int) -> Array:
    """(points, count): the nearest centres, in order."""
    count = min(count, len(centres))
    if not points.shape[1]:
        return np.empty((len(points), 0), np.int32)
    if (
        points.shape[1] <= _WIDEST_FOR_A_TREE
        and len(points) * len(centres) > 5 * _DISTANCES_AT_ONCE
    ):
        from scipy.spatial import KDTree

        return KDTree(centres).query(points, range(1, count + 1))[1].astype(np.int32)
    found, step = np.empty((len(points), count), np.int32), _DISTANCES_AT_ONCE // len(centres) + 1
    for start in range(0, len(points), step):
        distances = (centres**2).sum(axis=1) - 2 * points[start : start + step] @ centres.T
        for place in range(count):
            found[start : start + step, place] = best = distances.argmin(axis=1)
            distances[np.arange(len(best)), best] = np.inf
    return found


def squared_distances(points: Array, rows: Array, others: Array, other_rows: Array) -> Array:
    """From each of `points[rows]` to its match in `others[other_rows]`, with no copy of either."""
    distances = np.empty(len(rows), np.float32)
    tables = tuple(np.require(each, np.float32, ["C", "W"]) for each in (points, others))
    pairs = tuple(each.astype(np.uint32) for each in (rows, other_rows))
    threads.over_rows(_squared_distances, len(rows), tables, pairs, distances)
    return distances


@Kernel
def _squared_distances(
    tables: tuple[Array, Array], pairs: tuple[Array, Array], out: Array, start: int, stop: int
) -> None:
    for pair in range(start, stop):
        first, second, total = pairs[0][pair], pairs[1][pair], np.float32(0)
        for column in range(tables[0].shape[1]):
            gap = tables[0][first, column] - tables[1][second, column]
            total += gap * gap
        out[pair] = total
