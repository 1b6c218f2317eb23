"""Belief propagation. docs/posterior.md gives the model; the names here follow it.

Lane k holds community k, and the lane after the last community holds "no community". An edge has
four rows in `wires`: its data's fit g, and the message that its last visitor left. That message
is the sender's belief without this edge, in three parts, each by the community that it links as:

    shares    the sender is normal, or only its own data is odd: it shares the edge with its peer
    claims    the edge's data is already explained by the sender, which links as usual
    strays    likewise, but the sender links into another community than its own
"""

from typing import Any

import numpy as np

from hcoda.compute.jit import Kernel, inline
from hcoda.compute.lane_math import NEVER, add_to, argmax, exp, log
from hcoda.compute.lanes import (
    entry,
    filled,
    lane_numbers,
    largest,
    load,
    maximum,
    prefetch,
    store,
    total,
    where,
)
from hcoda.compute.threads import BLOCK
from hcoda.detectors.posterior.model import (
    ALL_NONE,
    EDGES_NONE,
    EDGES_OTHER,
    FOREIGN_DATA,
    HOME_DATA,
    LINKS_NONE,
    LINKS_OTHER,
    NORMAL,
    OWN_NONE,
    OWN_OTHER,
    USUAL_LINKS,
)
from hcoda.detectors.posterior.schedule import LOOKAHEAD

Array = np.ndarray

FIT, SHARES, CLAIMS, STRAYS = range(4)
# Rows of `constants`; the log priors of the hypotheses follow, each spread over the lanes.
LOG_SIZES, LOG_OTHERS, REACH, EARLIER_DRIFT, LOG_PRIORS, CROWDING = 0, 1, 2, 3, 4, 12
# Rows of a piece's `tallies`; the pair counts follow, a row for each weight class and community.
MEMBERS, ENDS, DRIFT, CHANGE, NOISE, HYPOTHESES, PAIRS = 0, 1, 2, 3, 4, 7, 15
# Factors are multiplied this many at a time, which cannot overflow, and then added as logs.
_RUN = 4
_NODES_A_FIELD = 16


@Kernel
def set_edge_fits(
    log_ratios: Array,
    classes: Array,
    tempers: Array,
    constants: Array,
    n_communities: int,
    any_share: float,
    none_share: float,
    wires: Array,
    log_scales: Array,
    start: int,
    stop: int,
) -> None:
    """g(k) = [(1 - ε₁ - ε₂) f(k) + ε₁ f̄ + ε₂ f₀] / scale, so that g averages to 1 over `reach`."""
    reach = load(constants, REACH)
    lane = lane_numbers(reach)
    for edge in range(start, stop):
        ratios = where(lane > n_communities, NEVER, load(log_ratios, edge) * tempers[classes[edge]])
        top = largest(ratios)
        fits = exp(ratios - top)
        average, background = total(fits * reach), total(where(lane == n_communities, fits, 0.0))
        scale = (1 - none_share) * average + none_share * background
        floor = any_share * average + none_share * background
        mixed = where(lane < n_communities, (1 - any_share - none_share) * fits + floor, fits)
        store(wires, 4 * edge + FIT, mixed / scale)
        if len(log_scales):
            log_scales[edge // BLOCK] += top + np.log(scale)


@inline
def _log_others(logs: Any) -> Any:
    """ln Σ exp over all lanes but this one, exact even where one lane dwarfs the rest."""
    top = largest(logs)
    is_top = lane_numbers(logs) == argmax(logs)
    rest = where(is_top, NEVER, logs)
    second = largest(rest)
    terms = exp(rest - second)
    summed = total(terms)
    beside_top = 1 + (summed - terms) * exp(0 * terms + (second - top))
    return where(is_top, second, top) + log(where(is_top, summed, beside_top))


@inline
def _receive(wires: Array, edge: int, affinity: Array, first_row: int, n_communities: int) -> Any:
    """The edge's factor for a node that shares it, links as usual, or links elsewhere."""
    at = 4 * edge
    sharing = sharing_data = claiming = straying = sharply = filled(wires, 0)
    fit = load(wires, at + FIT)
    # Two odd ends cannot both take the credit for the edge's data.
    twice = np.float32(1) / largest(fit)
    for k in range(n_communities):
        usual, sharp = load(affinity, 2 * (first_row + k)), load(affinity, 2 * (first_row + k) + 1)
        shares, claims = entry(wires, at + SHARES, k), entry(wires, at + CLAIMS, k)
        strays = entry(wires, at + STRAYS, k)
        sharing += usual * shares
        sharing_data += usual * (shares * entry(wires, at + FIT, k))
        claiming += usual * claims
        straying += sharp * strays
        sharply += sharp * (shares + twice * (claims + strays))
    explained = claiming + straying
    shared = 0.5 * (fit * sharing + sharing_data) + explained
    return shared, sharing, sharing + twice * explained, sharply


@inline
def _mix(factor: Any, share: float) -> Any:
    """A factor that applies only `share` of the time."""
    return share * factor + (1 - share)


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


@inline
def _count_edge(
    wires: Array,
    edge: int,
    cavity: Array,
    at: int,
    affinity: Array,
    first_row: int,
    n_communities: int,
    tallies: Array,
    pairs: int,
) -> Any:
    """Add the edge's pair of communities to `tallies`, and return P(edge label) / g.

    `cavity[at]` is this end's share; the row after it is the other end's, through the affinity.
    """
    mine, fit = load(cavity, at), load(wires, 4 * edge + FIT)
    through = filled(wires, 0)
    for k in range(n_communities):
        through += load(affinity, 2 * (first_row + k)) * entry(cavity, at, k)
        both = fit + entry(wires, 4 * edge + FIT, k)
        add_to(tallies, pairs + first_row + k, mine * both * entry(wires, 4 * edge + SHARES, k))
    return 0.5 * (mine * load(cavity, at + 1) + load(wires, 4 * edge + SHARES) * through)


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
    knots: Array,
    own_ratios: Array,
    wires: Array,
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
    zero = filled(wires, 0)
    one = zero + 1
    lane = lane_numbers(zero)
    is_none = lane == n_communities
    log_sizes, log_others = load(constants, LOG_SIZES), load(constants, LOG_OTHERS)
    reach = load(constants, REACH)
    is_last = len(scores) > 0
    for piece in range(first_piece, last_piece):
        tally = piece * (len(tallies) // (len(pieces) - 1))
        log_product, product, field = 0.0, 1.0, zero
        for node in range(np.uint64(pieces[piece]), np.uint64(pieces[piece + 1])):
            first, last = np.int64(indptr[node]), np.int64(indptr[node + np.uint64(1)])
            room = scratch_starts[piece] - first
            if (node - pieces[piece]) % _NODES_A_FIELD == 0:
                field = _crowding(constants, tallies, tally + DRIFT, n_communities)

            # Read: the log of the product of the edges' factors, under each way to be linked.
            by_sharing = by_links = by_sharp = field * degrees[node]
            by_loose, by_foreign, by_home = USUAL_LINKS * by_links, zero, zero
            for run in range(first, last, _RUN):
                sharing = links = sharp = loose = foreign = home = one
                for slot in range(run, run + _RUN if run + _RUN < last else last):
                    ahead = 4 * np.int64(slot_edges[np.uint64(slot + LOOKAHEAD)])
                    prefetch(wires, ahead)
                    prefetch(wires, ahead + 2)
                    edge = np.int64(slot_edges[np.uint64(slot)])
                    row = classes[np.uint64(slot)] * n_communities
                    shared, theirs, linked, sharply = _receive(
                        wires, edge, affinity, row, n_communities
                    )
                    loosely = USUAL_LINKS * shared + (1 - USUAL_LINKS) * total(reach * shared)
                    kept = 5 * (room + slot)
                    store(scratch, kept, shared)
                    store(scratch, kept + 1, theirs)
                    store(scratch, kept + 2, linked)
                    store(scratch, kept + 3, sharply)
                    store(scratch, kept + 4, loosely)
                    fit = load(wires, 4 * edge + FIT)
                    sharing *= shared
                    links *= linked
                    sharp *= sharply
                    loose *= loosely
                    foreign *= _mix(fit, FOREIGN_DATA)
                    home *= _mix(fit, HOME_DATA)
                by_sharing += log(sharing)
                by_links += log(links)
                by_sharp += log(sharp)
                by_loose += log(loose)
                by_foreign += log(foreign)
                by_home += log(home)

            # Weigh: each hypothesis's log joint, by the community that the node links as.
            by_own = load(own_ratios, node)
            own = log_sizes + by_own
            placed = log_sizes + by_sharing
            normal = load(constants, LOG_PRIORS + NORMAL) + placed + by_own
            own_other = load(constants, LOG_PRIORS + OWN_OTHER) + placed
            own_other += log_others + _log_others(own)
            own_none = load(constants, LOG_PRIORS + OWN_NONE) + placed
            edges_other = load(constants, LOG_PRIORS + EDGES_OTHER) + own + by_links
            edges_other += log_others + _log_others(log_sizes + by_foreign)
            edges_none = load(constants, LOG_PRIORS + EDGES_NONE) + own + by_links
            edges_none += total(where(is_none, by_foreign, zero))
            rooted = own + by_home + log_others
            links_other = load(constants, LOG_PRIORS + LINKS_OTHER) + log_sizes + by_sharp
            links_other += _log_others(rooted)
            links_none = load(constants, LOG_PRIORS + LINKS_NONE) + own + by_loose + knots[node]
            all_none = load(constants, LOG_PRIORS + ALL_NONE) + log_sizes + by_loose

            odd_top = largest(
                maximum(
                    maximum(maximum(own_other, own_none), maximum(edges_other, edges_none)),
                    maximum(links_other, maximum(links_none, all_none)),
                )
            )
            normal_top = largest(normal)
            top = max(odd_top, normal_top)
            normal = exp(normal - normal_top)
            odd = (
                exp(own_other - odd_top),
                exp(own_none - odd_top),
                exp(edges_other - odd_top),
                exp(edges_none - odd_top),
                exp(links_other - odd_top),
                exp(links_none - odd_top),
                exp(all_none - odd_top),
            )
            any_odd = (odd[0] + odd[1]) + (odd[2] + odd[3]) + (odd[4] + odd[5] + odd[6])
            normal_scale, odd_scale = exp(zero + (normal_top - top)), exp(zero + (odd_top - top))
            mass = total(normal * normal_scale + any_odd * odd_scale)
            normal_scale, odd_scale = normal_scale / mass, odd_scale / mass
            log_product += top
            product *= mass

            if is_last:
                scores[node] = (
                    odd_top - np.float64(normal_top) + np.log(total(any_odd) / total(normal))
                )
                for hypothesis in range(7):
                    chances[node, hypothesis] = total(odd[hypothesis]) / total(any_odd)
                roots = log_sizes + by_sharp
                roots = load(constants, LOG_PRIORS + LINKS_OTHER) + rooted + _log_others(roots)
                rest = maximum(any_odd - odd[4], 0.0) + exp(roots - max(odd_top, largest(roots)))
                views[node, 0] = argmax(own)
                views[node, 1] = argmax(log_sizes + by_links)
                views[node, 2] = argmax(log_sizes + by_foreign)
                views[node, 3] = argmax(normal * normal_scale + rest * odd_scale)
                views[node, 4] = argmax(odd[4])

            normal *= normal_scale
            shares = normal + (odd[0] + odd[1]) * odd_scale
            claims = (odd[2] + odd[3]) * odd_scale
            strays, wanders = odd[4] * odd_scale, (odd[5] + odd[6]) * odd_scale
            trusted = normal + claims + odd[5] * odd_scale
            change = trusted - load(node_shares, node)
            store(node_shares, node, trusted)
            add_to(tallies, tally + CHANGE, maximum(change, 0 - change))
            add_to(tallies, tally + DRIFT, change * degrees[node])
            add_to(tallies, tally + ENDS, (shares + claims + wanders) * degrees[node])
            add_to(tallies, tally + MEMBERS, shares + claims + wanders)
            add_to(tallies, tally + HYPOTHESES, normal)
            for hypothesis in range(7):
                add_to(tallies, tally + HYPOTHESES + 1 + hypothesis, odd[hypothesis] * odd_scale)

            # Reply: divide each edge's own factor out of the belief.
            for slot in range(first, last):
                edge, kept = np.int64(slot_edges[np.uint64(slot)]), 5 * (room + slot)
                sharing = shares / load(scratch, kept)
                loose = wanders / load(scratch, kept + 4)
                claiming = claims / load(scratch, kept + 2)
                loose = USUAL_LINKS * loose + (1 - USUAL_LINKS) * reach * total(loose)
                straying = strays / load(scratch, kept + 3)
                size = total(sharing + loose + claiming + straying)
                if edge >= first_edge[node]:
                    store(scratch, kept, sharing + loose)
                    row = classes[np.uint64(slot)] * n_communities
                    label = _count_edge(
                        wires,
                        edge,
                        scratch,
                        kept,
                        affinity,
                        row,
                        n_communities,
                        tallies,
                        tally + PAIRS,
                    )
                    from_none = np.float32(none_share) * entry(wires, 4 * edge + FIT, n_communities)
                    from_any = np.float32(any_share / (1 - none_share)) * (
                        np.float32(1) - from_none
                    )
                    follows = label * maximum(
                        load(wires, 4 * edge + FIT) - (from_any + from_none), 0.0
                    )
                    store(edge_shares, edge, label if is_last else follows)
                    add_to(tallies, tally + NOISE, follows)
                    add_to(tallies, tally + NOISE + 1, label * from_any)
                    add_to(tallies, tally + NOISE + 2, label * from_none)
                    # The Bethe evidence divides by each edge's normaliser, which is 1 / size.
                    product *= size
                    if not 1e-100 < product < 1e100:
                        log_product, product = log_product + np.log(product), 1.0
                scale = np.float32(1) / size
                store(wires, 4 * edge + SHARES, (sharing + loose) * scale)
                store(wires, 4 * edge + CLAIMS, claiming * scale)
                store(wires, 4 * edge + STRAYS, straying * scale)
            if product > 1e100:
                log_product, product = log_product + np.log(product), 1.0
        log_evidence[piece] = log_product + np.log(product)


@Kernel
def score_edges(
    log_ratios: Array,
    labels: Array,
    constants: Array,
    n_communities: int,
    any_share: float,
    none_share: float,
    ends: Array,
    classes: Array,
    affinity: Array,
    homes: Array,
    doubts: Array,
    scores: Array,
    communities: Array,
    start: int,
    stop: int,
) -> None:
    """The log odds that an edge's data follows neither end, or that an end's oddity made it.

    `labels` is P(edge label) / g. `doubts[node]` holds the chances that the node leaves its edges
    be, and that it links into no community; such a node still has some usual edges.
    """
    reach, log_sizes = load(constants, REACH), load(constants, LOG_SIZES)
    lane = lane_numbers(reach)
    for edge in range(np.uint64(start), np.uint64(stop)):
        ratios = where(lane > n_communities, NEVER, load(log_ratios, edge))
        label = load(labels, edge) + 1e-12 * reach
        follows = where(log_sizes > NEVER, log(label / total(label)) + ratios, NEVER)
        top, follows_top = largest(ratios), largest(follows)
        fits = exp(ratios - top)
        average, background = total(fits * reach), total(where(lane == n_communities, fits, 0.0))
        noise = (any_share * average + none_share * background) / (1 - any_share - none_share)
        odds = top - np.float64(follows_top) + np.log(noise / total(exp(follows - follows_top)))
        log_usual = -max(odds, 0.0) - np.log1p(np.exp(-abs(odds)))

        source, target = ends[edge, 0], ends[edge, 1]
        link = entry(affinity, 2 * (classes[edge] * n_communities + homes[source]), homes[target])
        ends_fit = total(
            where(lane == homes[source], fits, 0.0) + where(lane == homes[target], fits, 0.0)
        )
        factor = link * ends_fit / (2 * ((1 - none_share) * average + none_share * background))
        at_home = USUAL_LINKS * factor / _mix(factor, USUAL_LINKS)
        usual = doubts[source, 0] + doubts[source, 1] * at_home
        usual *= doubts[target, 0] + doubts[target, 1] * at_home
        log_usual = min(log_usual + np.log(max(usual, 1e-300)), -1e-300)
        scores[edge] = np.log(-np.expm1(log_usual)) - log_usual
        communities[edge] = argmax(follows)
