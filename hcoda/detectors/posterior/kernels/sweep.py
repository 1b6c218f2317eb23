"""One pass over the nodes."""

from typing import Any

import numpy as np

from hcoda.compute.jit import Kernel, inline
from hcoda.compute.lane_math import add_to, exp
from hcoda.compute.lanes import (
    entry,
    filled,
    largest,
    load,
    maximum,
    store,
    total,
)
from hcoda.detectors.posterior.kernels.hypotheses import exponentiate, point, weigh
from hcoda.detectors.posterior.kernels.layout import (
    CHANGE,
    CLAIMS,
    CROWDING,
    DRIFT,
    EARLIER_DRIFT,
    ENDS,
    FIT,
    HYPOTHESES,
    KEPT,
    MEMBERS,
    REACH,
    SHARES,
    STRAYS,
)
from hcoda.detectors.posterior.kernels.messages import cavity, count_noise, count_pair, read

Array = np.ndarray

_NODES_A_FIELD = 16


@inline
def _crowding(constants: Array, tallies: Array, row: int, n_communities: int) -> Any:
    """What absent links add to a node's log belief, for each link that it has.

    The M-step makes this 0 for the beliefs before the sweep, so only their drift since counts.
    Without it, a community that gains a little would draw in ever more nodes.
    """
    field = filled(constants, 0)
    for k in range(n_communities):
        drift = entry(constants, EARLIER_DRIFT, k) + entry(tallies, row, k)
        field += load(constants, CROWDING + k) * drift
    return field


@Kernel
def sweep(
    indptr: Array,
    slot_edges: Array,
    first_edge: Array,
    pieces: Array,
    scratch_starts: Array,
    classes: Array,
    n_communities: int,
    constants: Array,
    affinity: Array,
    any_share: float,
    none_share: float,
    degrees: Array,
    clique_odds: Array,
    own_ratios: Array,
    messages: Array,
    scratch: Array,
    node_shares: Array,
    edge_shares: Array,
    tallies: Array,
    log_evidence: Array,
    scores: Array,
    chances: Array,
    views: Array,
    first_piece: int,
    last_piece: int,
) -> None:
    """Visit each node: read its messages, weigh the hypotheses, reply, and count for the M-step.

    The last sweep, marked by room in `scores`, also fills `chances` (of each hypothesis, given
    that the node is an outlier) and `views` (own data, links, edge data, home), and leaves
    P(edge label) / g in `edge_shares`.
    """
    zero, reach, is_last = filled(messages, 0), load(constants, REACH), len(scores) > 0
    links = (slot_edges, classes, affinity, n_communities)
    for piece in range(first_piece, last_piece):
        at = piece * (len(tallies) // (len(pieces) - 1))
        log_product, product, field = 0.0, 1.0, zero
        for node in range(np.uint64(pieces[piece]), np.uint64(pieces[piece + 1])):
            first: Any = np.int64(indptr[node])
            last: Any = np.int64(indptr[node + np.uint64(1)])
            room, degree = scratch_starts[piece] - first, degrees[node]
            if (node - pieces[piece]) % _NODES_A_FIELD == 0:
                field = _crowding(constants, tallies, at + DRIFT, n_communities)

            by_own = load(own_ratios, node)
            by_edges = read(links, first, last, room, reach, field * degree, messages, scratch)
            normal, odd = weigh(constants, n_communities, by_own, by_edges, clique_odds[node])
            # Normal and odd are scaled apart, so that the odds survive however long they are.
            normal_top = largest(normal)
            normal = exp(normal - normal_top)
            odd, any_odd, odd_top = exponentiate(odd)
            if is_last:
                odds = total(any_odd) / total(normal)
                scores[node] = odd_top - np.float64(normal_top) + np.log(odds)
                for hypothesis in range(len(odd)):
                    chances[node, hypothesis] = total(odd[hypothesis]) / total(any_odd)
            top = max(odd_top, normal_top)
            normal, scale = normal * exp(zero + (normal_top - top)), exp(zero + (odd_top - top))
            mass = total(normal + any_odd * scale)
            normal, scale = normal / mass, scale / mass
            log_product, product = log_product + top, product * mass

            own_other, own_none, edges_other, edges_none, links_other, links_none, all_none = odd
            shares = normal + (own_other + own_none) * scale
            claims, strays = (edges_other + edges_none) * scale, links_other * scale
            wanders = (links_none + all_none) * scale
            member, trusted = shares + claims + wanders, normal + claims + links_none * scale
            if is_last:
                point(constants, by_own, by_edges, strays, member, views[node])
            change = trusted - load(node_shares, node)
            store(node_shares, node, trusted)
            add_to(tallies, at + CHANGE, maximum(change, 0 - change))
            add_to(tallies, at + DRIFT, change * degree)
            add_to(tallies, at + ENDS, member * degree)
            add_to(tallies, at + MEMBERS, member)
            add_to(tallies, at + HYPOTHESES, normal)
            for hypothesis in range(len(odd)):
                add_to(tallies, at + HYPOTHESES + 1 + hypothesis, odd[hypothesis] * scale)

            roles = (shares, claims, strays, wanders)
            for slot in range(first, last):
                edge, kept = np.int64(slot_edges[np.uint64(slot)]), KEPT * (room + slot)
                sharing, claiming, straying = cavity(roles, reach, scratch, kept)
                size = total(sharing + claiming + straying)
                if edge >= first_edge[node]:
                    label = count_pair(
                        links, slot, sharing, claiming, messages, scratch, kept, tallies, at
                    )
                    fit, none_fit = (
                        load(messages, 4 * edge + FIT),
                        entry(messages, 4 * edge + FIT, n_communities),
                    )
                    follows = count_noise(
                        label, fit, none_fit, (any_share, none_share), tallies, at
                    )
                    store(edge_shares, edge, label if is_last else follows)
                    # The Bethe evidence divides by each edge's normaliser, which is 1 / size.
                    product *= size
                    if not 1e-100 < product < 1e100:
                        log_product, product = log_product + np.log(product), 1.0
                inverse = np.float32(1) / size
                store(messages, 4 * edge + SHARES, sharing * inverse)
                store(messages, 4 * edge + CLAIMS, claiming * inverse)
                store(messages, 4 * edge + STRAYS, straying * inverse)
            if product > 1e100:
                log_product, product = log_product + np.log(product), 1.0
        log_evidence[piece] = log_product + np.log(product)
