"""The paper's sweeps. Lane k - 1 holds community k; δ and ψ are the tables of `potentials`.

A vertex that is not `stale` would come out the same, and is skipped. Under a threshold a0 a sweep
decides who is an outlier. Under a share (a0 is infinite) outliers stay so until the next cut.
"""

import numpy as np

from hcoda.compute.jit import Kernel, inline
from hcoda.models.lanes.vector import filled, first_lane, largest, load, prefetch, store
from hcoda.paper.em import NEW_NEIGHBOURS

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
    """Minimise, node by node, and return how many labels changed:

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
    """Minimise, and return how many labels changed:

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
    """Tell the neighbourhood of nodes that a cut relabelled."""
    for index in range(len(nodes)):
        _touch_around_node(nodes[index], indptr, neighbours, edges, stale, stale_edges)


@Kernel
def announce_edges(
    edges: Array, labels: Array, ends: Array, slots: Array, slot_labels: Array, stale_nodes: Array
) -> None:
    """Tell the ends of edges that a cut relabelled."""
    for index in range(len(edges)):
        _announce_edge(edges[index], labels[edges[index]], ends, slots, slot_labels, stale_nodes)
