"""How well the rest of the graph supports each of an ego's links, by walks that avoid the ego."""

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.graph.adjacency import Adjacency
from hcoda.models.lanes.vector import prefetch
from hcoda.posterior.signals.mismatch.egos import Egos

Array = np.ndarray

# A budget of time, set by hand: only this many of a hub's neighbours are walked to, which keeps the
# time linear. In canonical order they are a random sample, and two hubs sample the same nodes.
_MOST_STEPS = 64
# How many arcs ahead a list of neighbours is prefetched. It affects only the speed.
_AHEAD = 8


def link_support(egos: Egos, adjacency: Adjacency) -> Array:
    """(arcs, 2): two measures of how close each partner is to the ego's other partners.

    The first is the chance that a random walk from another partner comes to this one in one step.
    The second is the chance that one step from each ends in the same node.
    """
    support = np.zeros((len(egos.partners), 2), np.float32)
    given = (array.astype(np.int64) for array in (egos.nodes, egos.starts, egos.partners))
    scratch = np.zeros(len(adjacency.indptr) - 1)
    _walk(*given, adjacency.indptr, adjacency.neighbours, _MOST_STEPS, scratch, support)
    return support


@Kernel
def _walk(
    nodes: Array,
    starts: Array,
    partners: Array,
    indptr: Array,
    neighbours: Array,
    most: int,
    reached: Array,
    support: Array,
) -> None:
    """`reached` holds where one step from the ego's partners ends. It is all zeros between egos."""
    for ego in range(len(nodes)):
        node, arcs = nodes[ego], range(starts[ego], starts[ego + 1])
        others = max(len(arcs) - 1, 1)
        for arc in arcs:
            prefetch(indptr, partners[min(arc + 2 * _AHEAD, len(partners) - 1)])
            prefetch(neighbours, indptr[partners[min(arc + _AHEAD, len(partners) - 1)]])
            steps = neighbours[indptr[partners[arc]] : indptr[partners[arc] + 1]][:most]
            count = 0
            for step in steps:
                count += step != node
            support[arc, 1] = 1 / max(count, 1)
            for step in steps:
                reached[step] += support[arc, 1]
        for arc in arcs:
            steps = neighbours[indptr[partners[arc]] : indptr[partners[arc] + 1]][:most]
            chance, met = support[arc, 1], 0.0
            for step in steps:
                if step != node:
                    met += reached[step] - chance
            support[arc, 0] = reached[partners[arc]] / others
            support[arc, 1] = max(met, 0.0) * chance / others
        for arc in arcs:
            for step in neighbours[indptr[partners[arc]] : indptr[partners[arc] + 1]][:most]:
                reached[step] = 0
