"""Algorithm 1 of the paper, for HCODA and CODA: iterated conditional modes on its energy.

`sweep_nodes` computes a node's energy (Eq. 15) and `sweep_edges` an edge's (Eq. 16). Lane k - 1 of
a vector holds community k. An outlier has the label 0, and takes part in no clique (Eqs. 1 and 2).

Under a threshold a0 (Eq. 18), a sweep decides which vertices are outliers. Under a share, a0 is
infinite, and `PrintedRules` chooses the outliers after each sweep (the "cut"). A vertex that is not
`stale` would get the same result, and is skipped.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.compute.jit import Kernel, inline
from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.models.cut import highest_rows, outlier_count
from hcoda.models.lanes import padded
from hcoda.models.lanes.functions import NEVER
from hcoda.models.lanes.vector import filled, first_lane, largest, load, prefetch, store
from hcoda.paper.em import NEW_NEIGHBOURS, Field, Rules, Vertices


@cache
def delta(n_communities: int, dtype: Any) -> np.ndarray:
    """δ(k, a) of Eq. 5, a row for each label a. A last row rules out the unused lanes."""
    k = np.arange(padded.width_for(n_communities, dtype)) + 1
    a = np.arange(n_communities + 1)[:, None]
    return padded.rows(np.vstack([k == a, np.where(k > n_communities, NEVER, 0)]).astype(dtype))


@cache
def psi(n_communities: int, dtype: Any) -> np.ndarray:
    """ψ(k, a, b) of Eq. 5, a row for each pair of labels: 1 when at least two of them agree."""
    k = np.arange(padded.width_for(n_communities, dtype)) + 1
    b = np.arange(n_communities + 1)[:, None]
    a = b[:, None]
    return padded.rows(((a > 0) & (b > 0) & ((k == a) | (k == b) | (a == b))).astype(dtype))


Array = np.ndarray

_SLOTS_AHEAD, _NODES_AHEAD = np.uint64(48), np.uint64(96)


@inline
def _new_label(label: int, community: int, energy: float, threshold: float) -> int:
    is_outlier = label == 0 if threshold == np.inf else energy > threshold
    return 0 if is_outlier else community


@inline
def _touch_around_node(
    node: int, indptr: Array, neighbours: Array, edges: Array, stale: Array, stale_edges: Array
) -> None:
    for slot in range(indptr[node], indptr[node + 1]):
        stale[neighbours[slot]] = NEW_NEIGHBOURS
        if len(stale_edges):
            stale_edges[edges[slot]] = NEW_NEIGHBOURS


@inline
def _announce_edge(
    edge: int, label: int, ends: Array, slots: Array, slot_labels: Array, stale_nodes: Array
) -> None:
    for side in range(2):
        slot_labels[slots[edge, side]] = label
        stale_nodes[ends[edge, side]] = NEW_NEIGHBOURS


@Kernel
def sweep_nodes(
    log_likelihood: Array,
    labels: Array,
    communities: Array,
    energies: Array,
    stale: Array,
    cliques: Array,
    indptr: Array,
    neighbours: Array,
    edges: Array,
    weights: Array,
    slot_labels: Array,
    stale_edges: Array,
    delta: Array,
    psi: Array,
    threshold: float,
) -> int:
    """Minimise Eq. 15, node by node, and return how many labels changed:

    U_i(k) = -ln P(S_i | k) - Σ_j [λ1 W(i, j) δ(k, Z_j) + λ2 W(i, ij) δ(k, Z_ij)
                                   + λ3 W(i, j, ij) ψ(k, Z_j, Z_ij)]

    `weights[slot]` holds the three products λ W. The sum is kept in `cliques`, for as long as
    only the likelihood changes.
    """
    zero, unused = filled(log_likelihood, 0), load(delta, len(delta) - 1)
    n_labels, last_slot = np.uint64(len(delta) - 1), np.uint64(max(len(neighbours), 1) - 1)
    last_node, changed = np.uint64(len(labels) - 1), 0
    for node in range(np.uint64(len(labels))):
        ahead = min(node + _NODES_AHEAD, last_node)
        if stale[ahead] == NEW_NEIGHBOURS:
            # In a sparse sweep each visit would otherwise wait for memory several times over.
            prefetch(log_likelihood, ahead)
            prefetch(cliques, ahead)
            prefetch(neighbours, indptr[ahead])
            prefetch(slot_labels, indptr[ahead])
            prefetch(weights, np.uint64(3) * indptr[ahead])
        if not stale[node]:
            continue
        if stale[node] & NEW_NEIGHBOURS:
            links, pairs, triangles = unused, zero, zero
            for slot in range(indptr[node], indptr[node + np.uint64(1)]):
                prefetch(labels, neighbours[min(slot + _SLOTS_AHEAD, last_slot)])
                neighbour_label, edge_label = labels[neighbours[slot]], slot_labels[slot]
                links += weights[slot, 0] * load(delta, neighbour_label)
                pairs += weights[slot, 1] * load(delta, edge_label)
                triangles += weights[slot, 2] * load(psi, neighbour_label * n_labels + edge_label)
            store(cliques, node, links + (pairs + triangles))
        stale[node] = 0
        support = load(log_likelihood, node) + load(cliques, node)
        most = largest(support)
        communities[node], energies[node] = first_lane(support == most) + 1, -most
        label = _new_label(labels[node], communities[node], -most, threshold)
        if label != labels[node]:
            labels[node] = label
            changed += 1
            _touch_around_node(node, indptr, neighbours, edges, stale, stale_edges)
    return changed


@Kernel
def sweep_edges(
    log_likelihood: Array,
    labels: Array,
    communities: Array,
    energies: Array,
    stale: Array,
    ends: Array,
    slots: Array,
    weights: Array,
    node_labels: Array,
    slot_labels: Array,
    stale_nodes: Array,
    delta: Array,
    psi: Array,
    threshold: float,
    chosen: Array,
    start: int,
    stop: int,
) -> int:
    """Minimise Eq. 16, and return how many labels changed:

    U_ij(k) = -ln P(S_ij | k) - λ2 W(i, ij) δ(Z_i, k) - λ2 W(j, ij) δ(Z_j, k)
              - λ3 W(i, j, ij) ψ(Z_i, Z_j, k)

    `weights[edge]` holds the three products λ W. No edge neighbours another, so any order, and
    any number of threads, gives the sequential result. It visits the `chosen` edges, or all if
    none are named.
    """
    unused, n_labels = load(delta, len(delta) - 1), np.uint64(len(delta) - 1)
    changed = 0
    for index in range(np.uint64(start), np.uint64(stop)):
        edge = np.uint64(chosen[index]) if len(chosen) else index
        stale[edge] = 0
        source_label, target_label = node_labels[ends[edge, 0]], node_labels[ends[edge, 1]]
        support = load(log_likelihood, edge) + unused
        support += weights[edge, 0] * load(delta, source_label)
        support += weights[edge, 1] * load(delta, target_label)
        support += weights[edge, 2] * load(psi, source_label * n_labels + target_label)
        most = largest(support)
        communities[edge], energies[edge] = first_lane(support == most) + 1, -most
        label = _new_label(labels[edge], communities[edge], -most, threshold)
        if label != labels[edge]:
            labels[edge] = label
            changed += 1
            _announce_edge(edge, label, ends, slots, slot_labels, stale_nodes)
    return changed


@Kernel
def announce_nodes(
    nodes: Array, indptr: Array, neighbours: Array, edges: Array, stale: Array, stale_edges: Array
) -> None:
    """Mark as stale the neighbours and edges of the nodes that a cut relabelled."""
    for index in range(len(nodes)):
        _touch_around_node(nodes[index], indptr, neighbours, edges, stale, stale_edges)


@Kernel
def announce_edges(
    edges: Array, labels: Array, ends: Array, slots: Array, slot_labels: Array, stale_nodes: Array
) -> None:
    """Mark as stale the ends of the edges that a cut relabelled, and update `slot_labels`."""
    for index in range(len(edges)):
        _announce_edge(edges[index], labels[edges[index]], ends, slots, slot_labels, stale_nodes)


# Labels are "close enough" when at most this share of them changed.
TOLERANCE = 1e-3
# The set of outliers can oscillate, so the sweeps of an E-step are limited.
MOST_SWEEPS = 10


class Weights(NamedTuple):
    """λ times W. By slot: link, own end, triangle. By edge: source end, target end, triangle."""

    by_slot: np.ndarray
    by_edge: np.ndarray


class PrintedRules(Rules):
    dtype = np.float32
    smoothing = 0.01
    per_count = False
    stops_early = True
    kept_terms = 1

    def weights(self, graph: Graph, adjacency: Adjacency) -> Weights:
        link, pair, triangle = self.lambdas
        by_slot = np.zeros((2 * graph.n_edges, 3), self.dtype)
        by_slot[:, 0] = (link * graph.weights).astype(self.dtype)[adjacency.edges]
        if self.edge_model is None:
            return Weights(by_slot, np.empty((0, 3), self.dtype))
        by_edge = np.empty((graph.n_edges, 3), self.dtype)
        by_edge[:, :2], by_edge[:, 2] = pair * graph.end_weights, triangle * graph.triangle_weights
        by_slot[:, 1][adjacency.slots] = by_edge[:, :2]
        by_slot[:, 2] = by_edge[:, 2].copy()[adjacency.edges]
        return Weights(by_slot, by_edge)

    def e_step(self, field: Field) -> bool:
        nodes, edges = field.nodes, field.edges
        # With λ2 = λ3 = 0 edge labels do not affect nodes, so convergence ignores them.
        watched = (nodes, edges) if any(self.lambdas[1:]) else (nodes,)
        before = [vertices.labels.copy() for vertices in watched]
        for _ in range(MOST_SWEEPS):
            changes = (self.update_nodes(field), self.update_edges(field))
            settled = all(map(_few, changes, watched))
            if settled:
                break
        moved = (np.count_nonzero(v.labels != old) for v, old in zip(watched, before, strict=True))
        return settled and all(map(_few, moved, watched))

    def sweep_nodes(self, field: Field) -> int:
        adjacency = field.problem.adjacency
        return sweep_nodes(
            *field.nodes.arrays(),
            field.cliques,
            *adjacency[:3],
            field.problem.weights.by_slot,
            field.slot_labels,
            field.edges.stale,
            delta(field.n_communities, self.dtype),
            psi(field.n_communities, self.dtype),
            _or_infinite(self.thresholds[0]),
        )

    def update_nodes(self, field: Field) -> int:
        changed = self.sweep_nodes(field)
        if self.thresholds[0] is not None:
            return changed
        recut = self._cut(field.nodes)
        adjacency = field.problem.adjacency
        announce_nodes(recut, *adjacency[:3], field.nodes.stale, field.edges.stale)
        return changed + len(recut)

    def update_edges(self, field: Field) -> int:
        edges, problem = field.edges, field.problem
        if not len(edges.labels):
            return 0
        layout = (problem.ends, problem.adjacency.slots)
        news = (field.slot_labels, field.nodes.stale)
        # After an M-step every edge is stale. Otherwise few are, and a list of them is quicker.
        stale = edges.stale != 0
        everything = stale.all()
        chosen = np.empty(0, np.int64) if everything else np.flatnonzero(stale)
        changes = threads.over_rows(
            sweep_edges,
            len(edges.labels if everything else chosen),
            *edges.arrays(),
            *layout,
            problem.weights.by_edge,
            field.nodes.labels,
            *news,
            delta(field.n_communities, self.dtype),
            psi(field.n_communities, self.dtype),
            _or_infinite(self.thresholds[1]),
            chosen,
        )
        if self.thresholds[1] is not None:
            return sum(changes)
        recut = self._cut(edges)
        announce_edges(recut, edges.labels, *layout, *news)
        return sum(changes) + len(recut)

    def _cut(self, vertices: Vertices) -> np.ndarray:
        """Label the highest energies as outliers; return the vertices whose label changed."""
        count = outlier_count(self.contamination, len(vertices.labels))
        labels, old, new = vertices.labels, vertices.cut, highest_rows(vertices.energies, count)
        entering = new[labels[new] != 0]
        labels[old] = vertices.communities[old]
        labels[new], vertices.cut = 0, new
        return np.concatenate([entering, old[labels[old] != 0]])


def _few(changed: int | np.integer, vertices: Vertices) -> bool:
    return bool(changed <= TOLERANCE * len(vertices.labels))


def _or_infinite(threshold: float | None) -> float:
    return np.inf if threshold is None else float(threshold)
