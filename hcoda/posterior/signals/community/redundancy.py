"""Tempers the edges whose evidence is repeated by the edges around them.

Belief propagation takes a node's edges as independent. But one paper with five authors makes ten
edges that all say the same thing. So an edge's factor is raised to the power of about

    (1 + expected triangles) / (1 + triangles),    at most 1

and a clique counts about once for each member. The edges of a giant hub are tempered too, or the
hub would outweigh whole communities.
"""

import numpy as np

from hcoda.compute import threads
from hcoda.compute.jit import Kernel, inline
from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.models.lanes.vector import prefetch

Array = np.ndarray


# The exponents that an edge's factor can have. An edge takes the nearest on a log scale.
EXPONENTS = 1 / np.array([1, 2, 3, 4, 6, 9, 14, 24])
# Community structure alone may explain up to this many times the triangles of a random graph.
_BY_CHANCE = 3.0
# The same allowance inside a known community. A pair has at most one link, so a dense block has
# more triangles than its degrees suggest.
_IN_DENSE_BLOCKS = 2.0
# A hub counts for at most this share of all edge ends, or this many mean degrees if that is more.
_HUB_SHARE, _HUB_DEGREES = 0.01, 15
# How many slots ahead a list of neighbours is prefetched. It affects only the speed.
_AHEAD = 8


def exponent_levels(graph: Graph, triangles: Array, labels: Array | None = None) -> Array:
    """For each edge, an index into `EXPONENTS`.

    With `labels`, the triangles that those communities explain do not count as repeats.
    """
    degrees, n_ends = graph.degrees, max(2 * graph.n_edges, 1)
    most = max(_HUB_SHARE * n_ends, _HUB_DEGREES * n_ends / graph.n_nodes)
    tempered = triangles > 0
    if degrees.max() > most:
        tempered |= (degrees > most)[graph.edges].any(axis=1)
    ends = graph.edges[tempered]
    expected = _BY_CHANCE * _expected_triangles(degrees, np.zeros(graph.n_nodes, int), ends)
    if labels is not None:
        is_inside = np.equal(*labels[graph.edges].T)
        inside = np.bincount(graph.edges[is_inside].ravel(), minlength=graph.n_nodes)
        explained = _IN_DENSE_BLOCKS * _expected_triangles(inside, labels, ends)
        expected = np.maximum(expected, explained * is_inside[tempered])
    copies = np.maximum(
        (1 + triangles[tempered]) / (1 + expected), degrees[ends].max(axis=1) / most
    )
    levels = np.zeros(graph.n_edges, np.uint8)
    levels[tempered] = np.searchsorted(1 / np.sqrt(EXPONENTS[1:] * EXPONENTS[:-1]), copies)
    return levels


def _expected_triangles(degrees: Array, labels: Array, ends: Array) -> Array:
    """The triangles on each edge of `ends`, under a configuration model of each community."""
    rates = np.bincount(labels, (degrees - 1.0) * degrees) / (
        np.bincount(labels, degrees) ** 2 + 1e-9
    )
    return rates[labels[ends[:, 0]]] * (degrees[ends] - 1.0).prod(axis=1)


def count_triangles(graph: Graph, adjacency: Adjacency) -> Array:
    """For each edge, the neighbours that its ends share."""
    triangles = np.zeros(graph.n_edges, np.int32)

    def count(start: int, stop: int) -> None:
        marks = np.zeros(graph.n_nodes, np.uint8)
        _count(*adjacency[:3], marks, triangles, start, stop)

    threads.over_rows(count, graph.n_nodes)
    return triangles


@inline
def _leads(indptr: Array, node: int, other: int) -> bool:
    """Whether `node` counts this edge. The end of higher degree does, to read the shorter list."""
    mine, theirs = indptr[node + 1] - indptr[node], indptr[other + 1] - indptr[other]
    return theirs < mine or (theirs == mine and other < node)


@inline
def _mark(neighbours: Array, first: int, last: int, marks: Array, mark: int) -> None:
    for slot in range(first, last):
        marks[neighbours[slot]] = mark


@Kernel
def _count(
    indptr: Array,
    neighbours: Array,
    edges: Array,
    marks: Array,
    triangles: Array,
    start: int,
    stop: int,
) -> None:
    for node in range(start, stop):
        first, last = indptr[node], indptr[node + 1]
        _mark(neighbours, first, last, marks, 1)
        for slot in range(first, last):
            prefetch(indptr, neighbours[min(slot + 2 * _AHEAD, len(neighbours) - 1)])
            prefetch(neighbours, indptr[neighbours[min(slot + _AHEAD, len(neighbours) - 1)]])
            other = neighbours[slot]
            if _leads(indptr, node, other):
                shared = 0
                for theirs in range(indptr[other], indptr[other + 1]):
                    shared += marks[neighbours[theirs]]
                triangles[edges[slot]] = shared
        _mark(neighbours, first, last, marks, 0)
