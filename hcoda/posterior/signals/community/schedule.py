"""The order in which nodes pass their messages.

Nodes are coloured so that no two neighbours share a colour, and visited colour by colour. The
nodes of one colour can then run on any number of threads with the sequential result. The two ends
of an edge take turns, so one message an edge is stored: each end reads it and writes its reply.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.compute.sorting import grouped
from hcoda.graph.adjacency import Adjacency

Array = np.ndarray

# A piece, the unit of work of one thread, is about this many nodes and slots together.
_PIECE = 8192
# How many slots ahead a sweep prefetches a message; the slot list is padded by as many.
LOOKAHEAD = 16


class Schedule(NamedTuple):
    """Nodes are renumbered in visiting order, and edges in order of their first visit.

    Attributes
    ----------
    nodes, edges : the graph's index of each
    ends : (n_edges, 2) in the new numbers
    indptr, slots : each node's edges, as 2 · edge + the end that the node is
    first_edge : a node is the first to visit those of its edges from this number up
    pieces : the bounds of runs of nodes
    scratch_starts : where each piece may keep what it reads from one node's edges
    stages : the bounds of runs of pieces that may go at once
    """

    nodes: Array
    edges: Array
    ends: Array
    indptr: Array
    slots: Array
    first_edge: Array
    pieces: Array
    scratch_starts: Array
    stages: list[tuple[int, int]]

    @classmethod
    def of(cls, ends: Array, adjacency: Adjacency) -> "Schedule":
        degrees = np.diff(adjacency.indptr)
        n_nodes = len(degrees)
        colours = np.full(n_nodes, -1, np.int32)
        _colour(adjacency.indptr, adjacency.neighbours, colours, np.full(n_nodes + 1, -1, np.int32))
        # Equal degrees side by side make the length of the inner loop predictable.
        keys = colours.astype(np.int64) * 64 + np.minimum(degrees, 63)
        nodes = np.argsort(keys.astype(np.min_scalar_type(keys.max())), kind="stable")
        numbers = np.empty(n_nodes, np.uint32)
        numbers[nodes] = np.arange(n_nodes)

        ends = numbers[ends]
        edges, first_edge = grouped(np.minimum(ends[:, 0], ends[:, 1]), n_nodes)
        ends, first_edge = np.take(ends, edges, axis=0), first_edge[:-1]
        slots, indptr = grouped(ends.reshape(-1), n_nodes)
        slots = np.pad(slots, (0, LOOKAHEAD))
        pieces, stages = _cut(indptr, np.concatenate([[0], np.cumsum(np.bincount(colours))]))
        widest = np.maximum.reduceat(degrees[nodes], pieces[:-1])
        scratch_starts = np.concatenate([[0], np.cumsum(widest, dtype=np.int64)])
        return cls(nodes, edges, ends, indptr, slots, first_edge, pieces, scratch_starts, stages)


def _cut(indptr: Array, colour_bounds: Array) -> tuple[Array, list[tuple[int, int]]]:
    """Cut each colour into pieces of equal work. Returns `Schedule.pieces` and `stages`."""
    work = indptr + np.arange(len(indptr))
    bounds, after_small = [0], False
    stages: list[tuple[int, int]] = []
    for first, last in pairwise(colour_bounds.tolist()):
        count = int(work[last] - work[first]) // _PIECE
        if count < 2 and after_small:
            # Small colours run one after another, as one piece.
            bounds[-1] = last
            continue
        marks = np.linspace(work[first], work[last], max(count, 1) + 1)[1:]
        cuts = np.unique(np.searchsorted(work, marks)).tolist()
        stages.append((len(bounds) - 1, len(bounds) - 1 + len(cuts)))
        after_small = count < 2
        bounds += cuts
    return np.array(bounds, np.uint32), stages


@Kernel
def _colour(indptr: Array, neighbours: Array, colours: Array, taken_by: Array) -> None:
    """Greedily: each node takes the lowest colour that no neighbour has."""
    for node in range(len(colours)):
        for slot in range(indptr[node], indptr[node + 1]):
            taken_by[colours[neighbours[slot]]] = node
        colour = 0
        while taken_by[colour] == node:
            colour += 1
        colours[node] = colour
