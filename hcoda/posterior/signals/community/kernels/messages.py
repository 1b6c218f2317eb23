"""Reading a node's messages, and replying to them."""

from typing import Any

import numpy as np

from hcoda.compute.jit import inline
from hcoda.models.lanes.candidates import LANES, LAST, tally
from hcoda.models.lanes.functions import add_to, log
from hcoda.models.lanes.vector import (
    entry,
    lane_numbers,
    largest,
    load,
    maximum,
    prefetch,
    store,
    total,
    where,
)
from hcoda.posterior.signals.community.kernels.layout import (
    FOREIGN,
    KEPT,
    MEMBER,
    N_SUMS,
    NOISE,
    REWIRED,
    Links,
    Parameters,
    State,
    Tallies,
)
from hcoda.posterior.signals.community.kernels.lookup import (
    affinity,
    fit_row,
    is_planted_partition,
    is_sparse,
    lanes_at,
)
from hcoda.posterior.signals.community.model import FOREIGN_DATA, HOME_DATA, USUAL_LINKS
from hcoda.posterior.signals.community.schedule import LOOKAHEAD

# Factors are multiplied this many at a time, which cannot overflow, and then added as logs.
_RUN = 3
# For speed, a lane of a message with less probability than this is skipped.
_NEGLIGIBLE = 1e-6


@inline
def mix(factor: Any, share: float) -> Any:
    """A factor that applies only `share` of the time."""
    return share * factor + (1 - share)


@inline
def _n_lanes(model: Parameters) -> int:
    return min(model.n_communities, LANES)


@inline
def _receive(
    links: Links, model: Parameters, state: State, slot: int, lanes: Any, reach: Any
) -> Any:
    """The edge's factor, summed over the states of its other end, in five versions.

    In order: for a member; for a member, counting only senders that are members and leaving out the
    edge's data; for a foreign node; for a rewired one; and for a mixed one.
    """
    end, edge_class = (
        np.int64(links.slots[np.uint64(slot)]),
        np.int64(links.classes[np.uint64(slot)]),
    )
    at, fit, their_fit = (
        3 * (end >> 1),
        load(state.fits, fit_row(model, end)),
        fit_row(model, end ^ 1),
    )
    sender = np.int64(links.ends[np.uint64(end ^ 1)]) if is_sparse(model) else 0
    members = members_data = explained = sharply = 0 * lanes
    # Where both ends are outliers, each has a factor for the edge's data. Dividing by the best fit
    # keeps that data from counting twice.
    twice, elsewhere = np.float32(1) / largest(fit), np.float32(0)
    for k in range(_n_lanes(model)):
        member, foreign = (
            entry(state.messages, at + MEMBER, k),
            entry(state.messages, at + FOREIGN, k),
        )
        rewired = entry(state.messages, at + REWIRED, k)
        community: Any = k
        if is_sparse(model):
            if member + foreign + rewired < _NEGLIGIBLE:
                continue
            community = np.int64(entry(model.candidates, sender, k))
        usual = affinity(model, edge_class, 0, community, lanes)
        sharp = affinity(model, edge_class, 1, community, lanes)
        with_data = member * entry(state.fits, their_fit, k)
        members += usual * member
        members_data += usual * with_data
        explained += usual * foreign + sharp * rewired
        sharply += sharp * (member + twice * (foreign + rewired))
        if is_sparse(model) and total(where(lanes == community, 1.0, 0 * lanes)) == 0:
            # A mixed node may act as a member of the sender's community, even if that has no lane.
            elsewhere += model.cohesion[edge_class, 0] * (with_data + foreign + rewired)
    shared = 0.5 * (fit * members + members_data) + explained
    mixed = USUAL_LINKS * shared + (1 - USUAL_LINKS) * (total(reach * shared) + elsewhere)
    return shared, members, members + twice * explained, sharply, mixed


@inline
def read(
    links: Links, model: Parameters, state: State, span: Any, lanes: Any, reach: Any, field: Any
) -> Any:
    """The log of the product of a node's edge factors, under each way to be linked.

    `span` is its first slot, its last, and its room in `scratch`; `field` is what absent links add.
    """
    first, last, room = span
    zero = 0 * lanes
    by_member = by_links = by_sharp = field
    by_mixed, by_foreign, by_home = USUAL_LINKS * field, zero, zero
    for run in range(first, last, _RUN):
        member = linked = sharp = mixed = foreign = home = zero + 1
        for slot in range(run, min(run + _RUN, last)):
            ahead = np.int64(links.slots[np.uint64(slot + LOOKAHEAD)])
            prefetch(state.messages, 3 * (ahead >> 1))
            prefetch(state.messages, 3 * (ahead >> 1) + 2)
            prefetch(state.fits, fit_row(model, ahead))
            if is_sparse(model):
                prefetch(links.ends, ahead)
                nearer = links.slots[np.uint64(slot + LOOKAHEAD // 2)] ^ 1
                prefetch(model.candidates, links.ends[np.uint64(nearer)])
            factors = _receive(links, model, state, slot, lanes, reach)
            for index in range(KEPT):
                store(state.scratch, KEPT * (room + slot) + index, factors[index])
            fit = load(state.fits, fit_row(model, np.int64(links.slots[np.uint64(slot)])))
            member *= factors[0]
            linked *= factors[2]
            sharp *= factors[3]
            mixed *= factors[4]
            foreign *= mix(fit, FOREIGN_DATA)
            home *= mix(fit, HOME_DATA)
        by_member += log(member)
        by_links += log(linked)
        by_sharp += log(sharp)
        by_mixed += log(mixed)
        by_foreign += log(foreign)
        by_home += log(home)
    return by_member, by_links, by_sharp, by_mixed, by_foreign, by_home


@inline
def cavity(marginals: Any, reach: Any, scratch: np.ndarray, kept: int) -> Any:
    """A node's marginals with one edge's factor divided out: its message, not yet normalised."""
    member, foreign, rewired, mixed = marginals
    mixed = mixed / load(scratch, kept + 4)
    mixed = USUAL_LINKS * mixed + (1 - USUAL_LINKS) * reach * total(mixed)
    member = member / load(scratch, kept) + mixed
    return member, foreign / load(scratch, kept + 2), rewired / load(scratch, kept + 3)


@inline
def count_edge(
    links: Links, model: Parameters, state: State, tallies: Tallies, place: Any, mine: Any
) -> None:
    """Add the edge's pair of blocks and its noise to the tallies, and fill its `edge_shares`.

    `place` is (piece, node, slot, its rows in `scratch`, whether this is the last sweep), and
    `mine` this end's reply. It is the second end's visit: the first's message has not been
    overwritten yet, and the edge's fits are needed no more.
    """
    piece, node, slot, kept, is_last = place
    member, foreign, _ = mine
    end, edge_class = (
        np.int64(links.slots[np.uint64(slot)]),
        np.int64(links.classes[np.uint64(slot)]),
    )
    edge, n_edges = end >> 1, len(state.messages) // 3
    theirs = lanes_at(model, links.ends[np.uint64(end ^ 1)] if is_sparse(model) else np.uint32(0))
    their_member = load(state.messages, 3 * edge + MEMBER)
    their_foreign = load(state.messages, 3 * edge + FOREIGN)
    my_fit, their_fit = fit_row(model, end), load(state.fits, fit_row(model, end ^ 1))
    my_label, through = 0.5 * member * load(state.scratch, kept + 1), 0 * member
    store(state.scratch, kept, member)
    store(state.scratch, kept + 1, foreign)
    part = piece * len(model.cohesion) + edge_class
    least = np.float32(_NEGLIGIBLE) * total(member + foreign)
    for k in range(_n_lanes(model)):
        as_member, as_foreign = entry(state.scratch, kept, k), entry(state.scratch, kept + 1, k)
        community: Any = k
        if is_sparse(model):
            if as_member + as_foreign < least:
                continue
            community = np.int64(entry(model.candidates, node, k))
        omega = affinity(model, edge_class, 0, community, theirs)
        through += omega * as_member
        data = 0.5 * (their_fit + entry(state.fits, my_fit, k))
        pair = omega * ((as_member * data + as_foreign) * their_member + as_member * their_foreign)
        if not is_planted_partition(model):
            tally(
                tallies.pairs, part * (model.n_blocks + 1) + community, theirs, model.stride, pair
            )
        else:
            add_to(tallies.pairs, part, where(lane_numbers(pair) == 0, total(pair), 0 * pair))
            if community < model.n_communities:
                add_to(tallies.inside, part, where(theirs == community, pair, 0.0))
    if not (model.has_edge_data or is_last):
        return
    their_label = 0.5 * their_member * through
    if is_sparse(model):
        follows = _count_noise(model, state, tallies, piece, their_label, fit_row(model, end ^ 1))
        store(
            state.edge_shares, (1 - (end & 1)) * n_edges + edge, their_label if is_last else follows
        )
        edge += (end & 1) * n_edges
    else:
        my_label += their_label
    follows = _count_noise(model, state, tallies, piece, my_label, my_fit)
    store(state.edge_shares, edge, my_label if is_last else follows)


@inline
def _count_noise(
    model: Parameters, state: State, tallies: Tallies, piece: int, label: Any, row: int
) -> Any:
    """Split P(edge label) / g among following an end and the two kinds of noise."""
    from_none = np.float32(model.none_share) * entry(state.fits, row, LAST)
    from_any = np.float32(model.any_share / (1 - model.none_share)) * (np.float32(1) - from_none)
    follows = label * maximum(load(state.fits, row) - (from_any + from_none), 0.0)
    add_to(tallies.sums, N_SUMS * piece + NOISE, follows)
    add_to(tallies.sums, N_SUMS * piece + NOISE + 1, label * from_any)
    add_to(tallies.sums, N_SUMS * piece + NOISE + 2, label * from_none)
    return follows
