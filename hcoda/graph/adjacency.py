"""The graph as CSR arrays. A *slot* is one entry of a neighbour list, so an edge has two."""

from typing import NamedTuple

import numpy as np

from hcoda.compute.jit import Kernel

Array = np.ndarray


class Adjacency(NamedTuple):
    """A node's slots are `indptr[node]` to `indptr[node + 1]`, in the order of the edges.

    Indices are unsigned, which spares kernels numba's test for negative ones.
    """

    indptr: Array
    neighbours: Array
    edges: Array
    slots: Array  # (n_edges, 2): of each edge at its source and at its target, if asked for

    @classmethod
    def of(cls, ends: Array, n_nodes: int, *, with_slots: bool = False) -> "Adjacency":
        n_slots = 2 * len(ends)
        indptr = np.zeros(n_nodes + 2, np.uint32)
        neighbours, edges = np.empty(n_slots, np.uint32), np.empty(n_slots, np.uint32)
        slots = np.empty((len(ends) * with_slots, 2), np.uint32)
        _fill(unsigned(ends), indptr, neighbours, edges, slots)
        return cls(indptr[:-1], neighbours, edges, slots)

    def neighbour_means(self, values: Array) -> Array:
        """Average `values` (n_nodes, d) over each node's neighbours. An isolate keeps its own."""
        means = values.copy()
        _means(self.indptr, self.neighbours, np.ascontiguousarray(values), means)
        return means

    def edge_means(self, values: Array) -> Array:
        """Average `values` (n_edges, d) over each node's edges; 0 where it has none."""
        means = np.zeros((len(self.indptr) - 1, values.shape[1]))
        _means(self.indptr, self.edges, np.ascontiguousarray(values), means)
        return means


def unsigned(ends: Array) -> Array:
    view = np.ascontiguousarray(ends, np.int32).view(np.uint32)
    view.flags.writeable = False
    return view


@Kernel
def _fill(ends: Array, indptr: Array, neighbours: Array, edges: Array, slots: Array) -> None:
    """A counting sort. `indptr` is shifted by one, so that filling leaves it in place."""
    for edge in range(len(ends)):
        indptr[ends[edge, 0] + 2] += 1
        indptr[ends[edge, 1] + 2] += 1
    for node in range(2, len(indptr)):
        indptr[node] += indptr[node - 1]
    for edge in range(len(ends)):
        for side in range(2):
            slot = indptr[ends[edge, side] + 1]
            indptr[ends[edge, side] + 1] = slot + 1
            neighbours[slot], edges[slot] = ends[edge, 1 - side], edge
            if len(slots):
                slots[edge, side] = slot


@Kernel
def _means(indptr: Array, rows: Array, values: Array, means: Array) -> None:
    for node in range(len(means)):
        first, last = indptr[node], indptr[node + 1]
        if first == last:
            continue
        for column in range(values.shape[1]):
            summed = 0.0
            for slot in range(first, last):
                summed += values[rows[slot], column]
            means[node, column] = summed / (last - first)
