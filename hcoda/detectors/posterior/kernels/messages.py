"""Reading a node's messages, and replying to them."""

from typing import Any

import numpy as np

from hcoda.compute.jit import inline
from hcoda.compute.lane_math import add_to, log
from hcoda.compute.lanes import (
    entry,
    filled,
    largest,
    load,
    maximum,
    prefetch,
    store,
    total,
)
from hcoda.detectors.posterior.kernels.layout import (
    CLAIMS,
    FIT,
    KEPT,
    NOISE,
    PAIRS,
    SHARES,
    STRAYS,
)
from hcoda.detectors.posterior.model import (
    FOREIGN_DATA,
    HOME_DATA,
    USUAL_LINKS,
)
from hcoda.detectors.posterior.schedule import LOOKAHEAD

Array = np.ndarray

# Factors are multiplied this many at a time, which cannot overflow, and then added as logs.
_RUN = 4


@inline
def mix(factor: Any, share: float) -> Any:
    """A factor that applies only `share` of the time."""
    return share * factor + (1 - share)


@inline
def _receive(
    messages: Array, edge: int, affinity: Array, first_row: int, n_communities: int
) -> Any:
    """The edge's factor for a node that shares it, links as usual, or links elsewhere."""
    at = 4 * edge
    sharing = sharing_data = claiming = straying = sharply = filled(messages, 0)
    fit = load(messages, at + FIT)
    # Two odd ends cannot both take the credit for the edge's data.
    twice = np.float32(1) / largest(fit)
    for k in range(n_communities):
        usual, sharp = load(affinity, 2 * (first_row + k)), load(affinity, 2 * (first_row + k) + 1)
        shares, claims = entry(messages, at + SHARES, k), entry(messages, at + CLAIMS, k)
        strays = entry(messages, at + STRAYS, k)
        sharing += usual * shares
        sharing_data += usual * (shares * entry(messages, at + FIT, k))
        claiming += usual * claims
        straying += sharp * strays
        sharply += sharp * (shares + twice * (claims + strays))
    explained = claiming + straying
    shared = 0.5 * (fit * sharing + sharing_data) + explained
    return shared, sharing, sharing + twice * explained, sharply


@inline
def read(
    links: Any,
    first: int,
    last: int,
    room: int,
    reach: Any,
    field: Any,
    messages: Array,
    scratch: Array,
) -> Any:
    """The log of the product of a node's edge factors, under each way to be linked.

    `links` is (slot_edges, classes, affinity, n_communities), and `field` what absent links add.
    """
    slot_edges, classes, affinity, n_communities = links
    by_sharing = by_links = by_sharp = field
    by_loose, by_foreign, by_home = USUAL_LINKS * field, filled(messages, 0), filled(messages, 0)
    for run in range(first, last, _RUN):
        sharing = linking = sharp = loose = foreign = home = filled(messages, 1)
        for slot in range(run, min(run + _RUN, last)):
            ahead = 4 * np.int64(slot_edges[np.uint64(slot + LOOKAHEAD)])
            prefetch(messages, ahead)
            prefetch(messages, ahead + 2)
            edge, row = (
                np.int64(slot_edges[np.uint64(slot)]),
                classes[np.uint64(slot)] * n_communities,
            )
            shared, theirs, linked, sharply = _receive(messages, edge, affinity, row, n_communities)
            loosely = USUAL_LINKS * shared + (1 - USUAL_LINKS) * total(reach * shared)
            kept = KEPT * (room + slot)
            store(scratch, kept, shared)
            store(scratch, kept + 1, theirs)
            store(scratch, kept + 2, linked)
            store(scratch, kept + 3, sharply)
            store(scratch, kept + 4, loosely)
            fit = load(messages, 4 * edge + FIT)
            sharing *= shared
            linking *= linked
            sharp *= sharply
            loose *= loosely
            foreign *= mix(fit, FOREIGN_DATA)
            home *= mix(fit, HOME_DATA)
        by_sharing += log(sharing)
        by_links += log(linking)
        by_sharp += log(sharp)
        by_loose += log(loose)
        by_foreign += log(foreign)
        by_home += log(home)
    return by_sharing, by_links, by_sharp, by_loose, by_foreign, by_home


@inline
def cavity(roles: Any, reach: Any, scratch: Array, kept: int) -> Any:
    """A node's belief with one edge's factor divided out: shares, claims and strays, unscaled."""
    shares, claims, strays, wanders = roles
    loose = wanders / load(scratch, kept + 4)
    loose = USUAL_LINKS * loose + (1 - USUAL_LINKS) * reach * total(loose)
    sharing = shares / load(scratch, kept) + loose
    return sharing, claims / load(scratch, kept + 2), strays / load(scratch, kept + 3)


@inline
def count_pair(
    links: Any,
    slot: int,
    mine: Any,
    claiming: Any,
    messages: Array,
    scratch: Array,
    kept: int,
    tallies: Array,
    at: int,
) -> Any:
    """Add the edge's pair of communities to the tallies, and return P(edge label) / g.

    `mine` and `claiming` are this end's unscaled message; the other end's is still on the message.
    """
    slot_edges, classes, affinity, n_communities = links
    message, row = (
        4 * np.int64(slot_edges[np.uint64(slot)]),
        classes[np.uint64(slot)] * n_communities,
    )
    store(scratch, kept, mine)
    through = filled(messages, 0)
    for k in range(n_communities):
        through += load(affinity, 2 * (row + k)) * entry(scratch, kept, k)
        data = 0.5 * (load(messages, message + FIT) + entry(messages, message + FIT, k))
        pair = (mine * data + claiming) * entry(messages, message + SHARES, k)
        add_to(tallies, at + PAIRS + row + k, pair + mine * entry(messages, message + CLAIMS, k))
    return 0.5 * (mine * load(scratch, kept + 1) + load(messages, message + SHARES) * through)


@inline
def count_noise(label: Any, fit: Any, none_fit: Any, noise: Any, tallies: Array, at: int) -> Any:
    """Split an edge among following an end and the two kinds of noise; return the first part."""
    any_share, none_share = noise
    from_none = np.float32(none_share) * none_fit
    from_any = np.float32(any_share / (1 - none_share)) * (np.float32(1) - from_none)
    follows = label * maximum(fit - (from_any + from_none), 0.0)
    add_to(tallies, at + NOISE, follows)
    add_to(tallies, at + NOISE + 1, label * from_any)
    add_to(tallies, at + NOISE + 2, label * from_none)
    return follows
