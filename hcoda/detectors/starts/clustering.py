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
    labels = np.zeros(len(points), np.uint8)
    sums, sizes = np.empty_like(centres), np.empty(len(centres))
    return labels, _lloyd(points, centres, steps, labels, sums, sizes)


@Kernel
def _lloyd(
    points: Array, centres: Array, steps: int, labels: Array, sums: Array, sizes: Array
) -> float:
    """Moves `centres` and fills `labels`; returns the sum of squared distances."""
    n_clusters, width = centres.shape
    spread = np.inf
    for _ in range(steps):
        previous, spread = spread, 0.0
        for cluster in range(n_clusters):
            sizes[cluster] = 0
            for column in range(width):
                sums[cluster, column] = 0
        for point in range(len(points)):
            nearest, shortest = 0, np.inf
            for cluster in range(n_clusters):
                distance = 0.0
                for column in range(width):
                    gap = points[point, column] - centres[cluster, column]
                    distance += gap * gap
                if distance < shortest:
                    nearest, shortest = cluster, distance
            labels[point] = nearest
            spread += shortest
            sizes[nearest] += 1
            for column in range(width):
                sums[nearest, column] += points[point, column]
        for cluster in range(n_clusters):
            for column in range(width if sizes[cluster] else 0):
                centres[cluster, column] = sums[cluster, column] / sizes[cluster]
        if spread > previous * (1 - 1e-4):
            break
    return spread
