"""The Leiden algorithm (Traag, Waltman and van Eck, 2019), for modularity at a given resolution.

igraph and leidenalg are GPL, and the other libraries' results change with their threads.
"""

from typing import NamedTuple

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.graph.adjacency import Adjacency

Array = np.ndarray

# Without community structure, nodes would keep moving for negligible gains in modularity.
_MOST_PASSES = 12


class _Level(NamedTuple):
    """A weighted graph as CSR. `strengths` also count the edges inside a node."""

    indptr: Array
    neighbours: Array
    weights: Array
    strengths: Array


def leiden(
    adjacency: Adjacency,
    weights: Array,
    resolution: float,
    rng: np.random.Generator,
    labels: Array | None = None,
) -> Array:
    """Labels from 0. It improves on `labels`, if given; `weights` are by edge."""
    indptr, slot_weights = adjacency.indptr, weights.astype(np.float32)[adjacency.edges]
    strengths = np.diff(np.concatenate([[0], np.cumsum(slot_weights, dtype=float)])[indptr])
    level = _Level(indptr, adjacency.neighbours, slot_weights, strengths)
    penalty = resolution / max(strengths.sum(), 1e-9)
    holder = np.arange(len(strengths), dtype=np.int32)
    labels = holder.copy() if labels is None else labels.astype(np.int32)
    while True:
        count = len(labels)
        order, nowhere = rng.permutation(count).astype(np.int32), np.empty(0, np.int32)
        _move(level, labels, nowhere, order, penalty, _room(level, labels))
        labels = renumbered(labels)
        parts = np.arange(count, dtype=np.int32)
        _move(
            level,
            parts,
            labels,
            rng.permutation(count).astype(np.int32),
            penalty,
            _room(level, parts),
        )
        parts = renumbered(parts)
        if parts.max() + 1 == count or labels.max() + 1 == count:
            return labels[holder]
        holder, level = parts[holder], _aggregated(level, parts)
        labels, of_nodes = np.empty(len(level.strengths), np.int32), labels
        labels[parts] = of_nodes


def renumbered(labels: Array) -> Array:
    """From 0 with no gap, in the same order."""
    return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - 1)[labels]


def _room(level: _Level, labels: Array) -> tuple[Array, Array, Array, Array]:
    count = len(labels)
    totals = np.bincount(labels, level.strengths, count)
    return totals, np.zeros(count, np.float32), np.empty(count, np.int32), np.ones(count, np.uint8)


def _aggregated(level: _Level, parts: Array) -> _Level:
    count = int(parts.max()) + 1
    out = _Level(
        np.zeros(count + 1, np.uint32),
        np.empty_like(level.neighbours),
        np.empty_like(level.weights),
        np.bincount(parts, level.strengths),
    )
    _aggregate(level, parts, np.argsort(parts, kind="stable"), np.full(count, -1, np.int64), out)
    return out


@Kernel
def _move(
    level: _Level, labels: Array, within: Array, queue: Array, penalty: float, room: tuple
) -> None:
    """Move each node of `queue` to the neighbouring community that raises modularity most.

    Neighbours of a node that moved are queued again. With `within`, this is the refinement: one
    pass, in which only nodes that are still alone move, and only inside their `within` community.
    `room` has each community's strength, then scratch: weights, communities seen, and queued marks.
    """
    totals, weight_to, seen, waiting = room
    head, pending, is_refining = 0, len(queue), len(within) > 0
    visits_left = _MOST_PASSES * len(queue)
    while pending and visits_left:
        visits_left -= 1
        node, head, pending = queue[head], (head + 1) % len(queue), pending - 1
        if not waiting[node]:
            continue
        waiting[node], n_seen, own, strength = 0, 0, labels[node], level.strengths[node]
        for slot in range(level.indptr[node], level.indptr[node + 1]):
            other = level.neighbours[slot]
            if not is_refining or within[other] == within[node]:
                if not weight_to[labels[other]]:
                    seen[n_seen], n_seen = labels[other], n_seen + 1
                weight_to[labels[other]] += level.weights[slot]
        totals[own] -= strength
        best, most = own, weight_to[own] - penalty * strength * totals[own] + 1e-6
        for index in range(n_seen):
            gain = weight_to[seen[index]] - penalty * strength * totals[seen[index]]
            weight_to[seen[index]] = 0
            if gain > most:
                best, most = seen[index], gain
        labels[node], totals[best] = best, totals[best] + strength
        if best != own and is_refining:
            waiting[best] = 0
        elif best != own:
            for slot in range(level.indptr[node], level.indptr[node + 1]):
                other = level.neighbours[slot]
                if not waiting[other] and labels[other] != best:
                    queue[(head + pending) % len(queue)], waiting[other] = other, 1
                    pending += 1


@Kernel
def _aggregate(level: _Level, parts: Array, by_part: Array, places: Array, out: _Level) -> None:
    """Fill `out` with a node for each part. `places` is scratch: where each part was last put."""
    filled = 0
    for index in range(len(by_part)):
        node = by_part[index]
        part = parts[node]
        for slot in range(level.indptr[node], level.indptr[node + 1]):
            other = parts[level.neighbours[slot]]
            if other != part:
                if places[other] < out.indptr[part]:
                    places[other], out.neighbours[filled], out.weights[filled] = filled, other, 0
                    filled += 1
                out.weights[places[other]] += level.weights[slot]
        out.indptr[part + 1] = filled
