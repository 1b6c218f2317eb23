"""Finds a start with as many communities as the links show.

Edges are weighted by how alike their ends are. Leiden (Traag, Waltman and van Eck, 2019) then
partitions the graph at a fitted resolution. Tiny communities are dissolved, and the rest are merged
by description length.
"""

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.models.initialization.kmeans import (
    centres_of,
    nearest,
    spreads_around,
    squared_distances,
)
from hcoda.models.initialization.leiden import leiden
from hcoda.posterior.signals.community.merging import merged

Array = np.ndarray


# To save time: the runs of Leiden in the search for a resolution. Up to four times as many are
# allowed while there are fewer communities than the user asked for.
_RESOLUTION_STEPS = 4
# A floor on an edge's weight, so that the data never removes a link entirely.
_LEAST_WEIGHT = 0.03
# The bins of the distance between an edge's ends.
_DISTANCE_BINS = 12
# To save time: the edges from which the scale of each column is read.
_SCALING_EDGES = 50_000
# A community is a fragment if it has under a tenth of the nodes of the typical node's community,
# and fewer than this many.
_FRAGMENT = 10


def find_partition(
    graph: Graph, adjacency: Adjacency, points: Array, wanted: int | None, rng: np.random.Generator
) -> Array:
    """Labels from 0, the largest community first. `points` are the nodes' data as coordinates."""
    weights = _chances_of_inside(graph, points, rng)
    labels = _at_fitting_resolution(graph, adjacency, weights, wanted or 0, rng)
    # A node that is unlike all its neighbours may be an outlier, and weighs little in centres.
    trust = np.full(graph.n_nodes, _LEAST_WEIGHT)
    for end in graph.edges.T:
        np.maximum.at(trust, end, weights)
    if wanted is None or len(np.unique(labels[graph.degrees > 0])) > 2 * wanted:
        labels = _without_fragments(graph, labels, points, trust, wanted or 1)
    return merged(graph, labels, points, wanted, trust)


def _chances_of_inside(graph: Graph, points: Array, rng: np.random.Generator) -> Array:
    """For each edge, the chance that it lies inside a community, given its ends' distance d.

    Edges between communities are taken to have the distances of random pairs, so

        P(inside | d) = 1 − a · P(d | random pair) / P(d | edge)

    Their share a is read from the two farthest bins, where nearly all edges are of that kind.
    """
    if not points.shape[1] or graph.n_edges < 20 * _DISTANCE_BINS:
        return np.ones(graph.n_edges)
    sources, targets = graph.edges.T
    # Each column is scaled by the gap that is usual inside a community.
    gaps = np.abs(points[sources[:_SCALING_EDGES]] - points[targets[:_SCALING_EDGES]])
    usual = np.quantile(np.ascontiguousarray(gaps.T), 0.35, axis=1)
    scales = [gap or column.std() or 1 for gap, column in zip(usual, points.T, strict=True)]
    scaled = (points / scales).astype(np.float32)
    partners = targets, rng.permutation(targets)
    squares = np.array([squared_distances(scaled, sources, scaled, each) for each in partners])
    bounds = np.unique(np.quantile(squares[0], np.linspace(0, 1, _DISTANCE_BINS + 1)[1:-1]))
    bins = np.searchsorted(bounds, squares)
    linked, random = (np.bincount(row, minlength=len(bounds) + 1) + 1 for row in bins)
    across = min(0.8, linked[-2:].sum() / random[-2:].sum())
    return np.maximum(1 - across * random / linked, _LEAST_WEIGHT)[bins[0]]


def _at_fitting_resolution(
    graph: Graph, adjacency: Adjacency, weights: Array, fewest: int, rng: np.random.Generator
) -> Array:
    """Leiden's partition, at the resolution that the partition itself implies.

    Maximising modularity is fitting a planted partition with the rates ω_in and ω_out, if the
    resolution is (ω_in − ω_out) / ln(ω_in / ω_out) (Newman, 2016). So partition and resolution are
    estimated in turn. The resolution doubles while there are under `fewest` communities.
    """
    resolution, (sources, targets) = max(1.0, graph.n_edges**0.5 / 100), graph.edges.T
    for step in range(1, 4 * _RESOLUTION_STEPS):
        labels = leiden(adjacency, weights, resolution, rng)
        ends = np.bincount(labels[graph.edges].ravel(), weights.repeat(2))
        by_chance = ((ends / ends.sum()) ** 2).sum()
        inside = min(np.average(labels[sources] == labels[targets], weights=weights), 0.999)
        rates = inside / by_chance + 1e-9, (1 - inside) / max(1 - by_chance, 1e-9)
        fitting = (rates[0] - rates[1]) / np.log(rates[0] / rates[1])
        if np.count_nonzero(ends) < fewest:
            fitting = 2 * resolution
        elif (
            step >= _RESOLUTION_STEPS or by_chance > 0.99 or abs(np.log(fitting / resolution)) < 0.4
        ):
            break
        resolution = float(fitting)
    return leiden(adjacency, weights, resolution, rng, labels)


def _without_fragments(
    graph: Graph, labels: Array, points: Array, trust: Array, fewest: int
) -> Array:
    """Dissolve tiny communities, in which a few linked outliers would look normal.

    Their nodes join the community nearest to their data. Without data they join a neighbour's, or
    else the largest. At least `fewest` communities are kept.
    """
    sizes = np.bincount(labels)
    smallest = np.clip(np.median(sizes[labels[graph.degrees > 0]]) / 10, 2, _FRAGMENT)
    is_kept = sizes >= min(smallest, np.sort(sizes)[-fewest])
    centres = centres_of(points, labels, len(sizes), trust)
    kept, is_loose, labels = np.flatnonzero(is_kept), ~is_kept[labels], labels.copy()
    if points.shape[1]:
        spreads = spreads_around(points[~is_loose], centres[labels[~is_loose]])
        found = nearest(points[is_loose] / spreads, centres[kept] / spreads, 1)
        labels[is_loose] = kept[found[:, 0]]
        return labels
    labels[is_loose] = sizes.argmax()
    for near, far in (graph.edges.T, graph.edges.T[::-1]):
        joins = is_loose[near] & ~is_loose[far]
        labels[near[joins]] = labels[far[joins]]
    return labels
