"""The sweeps of the authors' program. Lane k - 1 holds community k; label 0 matches no lane.

Every vertex takes its best community, outliers too, until the cut that follows the sweep.
"""

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.compute.lane_math import NEVER
from hcoda.compute.lanes import filled, first_lane, lane_numbers, largest, load, where

Array = np.ndarray


@Kernel
def sweep_nodes(
    log_likelihood: Array,
    labels: Array,
    energies: Array,
    indptr: Array,
    neighbours: Array,
    edges: Array,
    weights: Array,
    edge_labels: Array,
    n_communities: int,
    lambda1: float,
    lambda2: float,
    lambda3: float,
) -> None:
    """Maximise likelihood + λ1 a + λ2 b + λ3 c, node by node.

    a and b are k's share of the weight of links and of edges to non-outliers. c is a share too,
    but of a sum that only the node's present label can have a part in, so it is 0 or 1.
    """
    zero = filled(log_likelihood, 0)
    community = lane_numbers(zero) + 1
    unused = where(community > n_communities, NEVER, zero)
    for node in range(np.uint64(len(labels))):
        own = labels[node]
        by_links, by_edges, link_total, edge_total, in_triangle = zero, zero, 0.0, 0.0, False
        for slot in range(indptr[node], indptr[node + np.uint64(1)]):
            neighbour_label, edge_label = labels[neighbours[slot]], edge_labels[edges[slot]]
            by_links += where(community == neighbour_label, weights[slot, 0], zero)
            by_edges += where(community == edge_label, weights[slot, 1], zero)
            link_total += weights[slot, 0] * (neighbour_label != 0)
            edge_total += weights[slot, 1] * (edge_label != 0)
            in_triangle |= (neighbour_label == own) & (edge_label == own)
        score = load(log_likelihood, node) + unused
        score += lambda1 * (by_links / (link_total if link_total else 1.0))
        score += lambda2 * (by_edges / (edge_total if edge_total else 1.0))
        score += where(community == own, lambda3 * in_triangle, zero)
        most = largest(score)
        labels[node], energies[node] = first_lane(score == most) + 1, -most


@Kernel
def sweep_edges(
    log_likelihood: Array,
    labels: Array,
    energies: Array,
    ends: Array,
    node_labels: Array,
    n_communities: int,
    start: int,
    stop: int,
) -> None:
    """Maximise likelihood + k's share of the edge's non-outlier ends."""
    zero = filled(log_likelihood, 0)
    community = lane_numbers(zero) + 1
    unused = where(community > n_communities, NEVER, zero)
    for edge in range(np.uint64(start), np.uint64(stop)):
        source_label, target_label = node_labels[ends[edge, 0]], node_labels[ends[edge, 1]]
        each = 1.0 - 0.5 * (source_label * target_label > 0)
        share = where(community == source_label, each, zero)
        share += where(community == target_label, each, zero)
        score = load(log_likelihood, edge) + unused + share
        most = largest(score)
        labels[edge], energies[edge] = first_lane(score == most) + 1, -most
