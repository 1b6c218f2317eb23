"""k-means, for starts."""

import numpy as np

from hcoda.compute.jit import Kernel

Array = np.ndarray

# Centres are placed on at most this many points.
_ENOUGH_POINTS = 3000
_STEPS = 30


def kmeans(points: Array, n_clusters: int, rng: np.random.Generator, tries: int = 4) -> Array:
    """Labels from 1: the tightest of a few runs from k-means++ seeds."""
    points = np.ascontiguousarray(points)
    some = points[rng.choice(len(points), min(len(points), _ENOUGH_POINTS), replace=False)]
    runs = []
    for _ in range(tries):
        centres = _seeds(some, n_clusters, rng)
        runs.append((_refine(some, centres, _STEPS)[1], centres))
    centres = min(runs, key=lambda run: run[0])[1]
    # Numbered along the first coordinate, so that equal clusterings have equal labels.
    centres = centres[np.argsort(centres[:, 0], kind="stable")]
    return _refine(points, centres, 2)[0] + 1


def _seeds(points: Array, n_clusters: int, rng: np.random.Generator) -> Array:
    chosen, distances = [], np.ones(len(points))
    for number in range(n_clusters):
        reach = np.cumsum(distances + 1e-300)
        chosen.append(min(int(np.searchsorted(reach, rng.random() * reach[-1])), len(points) - 1))
        gaps = points - points[chosen[-1]]
        fresh = np.einsum("ij,ij->i", gaps, gaps)
        distances = np.minimum(distances, fresh) if number else fresh
    return points[chosen]


def _refine(points: Array, centres: Array, steps: int) -> tuple[Array, float]:
    labels = np.zeros(len(points), np.int64)
    sums, sizes = np.empty_like(centres), np.empty(len(centres))
    columns, room = np.ascontiguousarray(points.T), np.empty((2, len(points)))
    spread = _lloyd(columns, centres, steps, labels, sums, sizes, *room)
    return labels, spread


@Kernel
def _lloyd(
    columns: Array,
    centres: Array,
    steps: int,
    labels: Array,
    sums: Array,
    sizes: Array,
    distances: Array,
    shortest: Array,
) -> float:
    """Moves `centres` and fills `labels`; returns the sum of squared distances.

    Points are the inner loops, and have no branches, so that they run several at a time.
    """
    n_clusters, width = centres.shape
    n_points, spread = len(labels), np.inf
    for _ in range(steps):
        for point in range(n_points):
            shortest[point], distances[point] = np.inf, 0.0
        for cluster in range(n_clusters):
            sizes[cluster] = 0
            for column in range(width):
                sums[cluster, column], centre = 0, centres[cluster, column]
                for point in range(n_points):
                    gap = columns[column, point] - centre
                    distances[point] += gap * gap
            for point in range(n_points):
                distance, best, label = distances[point], shortest[point], labels[point]
                labels[point] = cluster if distance < best else label
                shortest[point], distances[point] = distance if distance < best else best, 0.0
        previous, spread = spread, 0.0
        for point in range(n_points):
            nearest = np.uint64(labels[point])
            spread += shortest[point]
            sizes[nearest] += 1
            for column in range(width):
                sums[nearest, column] += columns[column, point]
        for cluster in range(n_clusters):
            for column in range(width if sizes[cluster] else 0):
                centres[cluster, column] = sums[cluster, column] / sizes[cluster]
        if spread > previous * (1 - 1e-4):
            break
    return spread
