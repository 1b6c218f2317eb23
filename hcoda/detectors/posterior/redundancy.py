"""How much of an edge's evidence its neighbours repeat.

One paper with five authors makes ten edges that all say the same thing. An edge in t triangles
therefore counts as about 1 / (1 + t) of an observation, so that a clique counts once for each
member. On a tree nothing is tempered.
"""

import numpy as np

from hcoda.compute import threads
from hcoda.compute.jit import Kernel
from hcoda.detectors.adjacency import Adjacency
from hcoda.graph import Graph

Array = np.ndarray

# The exponents that an edge's factor can have; an edge takes the nearest.
TEMPERS = 1 / np.array([1, 2, 3, 4, 6, 9, 14, 24])
# Communities alone make this many times the triangles of a random graph.
_BY_CHANCE = 3.0


def temper_levels(graph: Graph, adjacency: Adjacency) -> Array:
    """For each edge, an index into `TEMPERS`."""
    levels = np.zeros(graph.n_edges, np.uint8)
    triangles = count_triangles(graph, adjacency)
    closed = np.flatnonzero(triangles)
    if len(closed):
        spare = graph.degrees - 1.0
        chance = (spare * graph.degrees).sum() / (2 * graph.n_edges) ** 2
        expected = _BY_CHANCE * chance * spare[graph.edges[closed]].prod(axis=1)
        copies = (1 + triangles[closed]) / (1 + expected)
        levels[closed] = np.searchsorted(1 / np.sqrt(TEMPERS[1:] * TEMPERS[:-1]), copies)
    return levels


def count_triangles(graph: Graph, adjacency: Adjacency) -> Array:
    """For each edge, the neighbours that its ends share."""
    triangles = np.zeros(graph.n_edges, np.int32)

    def count(start: int, stop: int) -> None:
        marks = np.zeros(graph.n_nodes, np.uint8)
        _count(*adjacency[:3], marks, triangles, start, stop)

    threads.over_rows(count, graph.n_nodes)
    return triangles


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
    """The end with more neighbours marks them, and the other end's are looked up."""
    for node in range(start, stop):
        first, last = indptr[node], indptr[node + 1]
        for slot in range(first, last):
            marks[neighbours[slot]] = 1
        for slot in range(first, last):
            other = neighbours[slot]
            begin, end = indptr[other], indptr[other + 1]
            if end - begin < last - first or (end - begin == last - first and other < node):
                shared = 0
                for theirs in range(begin, end):
                    shared += marks[neighbours[theirs]]
                triangles[edges[slot]] = shared
        for slot in range(first, last):
            marks[neighbours[slot]] = 0
