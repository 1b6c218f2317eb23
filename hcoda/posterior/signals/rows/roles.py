"""Finds roles: the blocks of a directed stochastic block model of a log.

Each role has a histogram of its members' degrees and one of their partners' roles. Each ordered
pair of roles has a histogram of each feature. The fit starts from k-means, and alternates between
counting the histograms and moving each node to its likeliest role (classification EM; Celeux and
Govaert, 1992).

Outliers that resemble each other would get a role of their own, and look normal in it. Two steps
prevent that. `_joined` merges roles that differ little, and `_variants` picks small roles to
dissolve. The members of those are held out: they are assigned to the remaining roles, but do not
count in their histograms.
"""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.special import xlogy

from hcoda.compute.sorting import grouped
from hcoda.graph.row_features import HOUR, NUMBER, REPEATS, WEEKDAY, RowFeature
from hcoda.models.initialization.kmeans import kmeans
from hcoda.models.initialization.leiden import renumbered
from hcoda.posterior.signals.rows.arcs import Arcs, Side

Array = np.ndarray


# k-means starts with at most this many roles, and with at least this many nodes for each.
_MOST_ROLES, _NODES_A_ROLE = 16, 25
# To save time: only the first features shape the roles.
_MOST_FEATURES = 10
# A node's role is read from at most this many arcs of each side. With all of them, a hub's
# likelihood would be so sharp that it would need a role of its own.
_ARCS_A_NODE = 12
# The bins of the histogram of a number.
_BINS = 12
# To save time: the rounds of EM, which are fewer from `_LARGE` arcs on.
_ROUNDS, _ROUNDS_IF_LARGE, _LARGE = 8, 3, 1_000_000
# A role is common if it has the share `_COMMON` of its mode's nodes. It is relied on if its mean
# reliance is `_RELIED_ON` times that of the largest role, and it has the share `_RELIED_ON_IN_ALL`
# of all reliance. Neither kind is ever dissolved.
_COMMON, _RELIED_ON, _RELIED_ON_IN_ALL = 0.04, 4.0, 0.01
# Two roles stay apart if merging them loses more nats than this for each member of the smaller.
_UNLIKE = 4.5
# One arc's chance in any role is at least about this share of that in the best role, so that a
# single odd arc cannot decide a node's role.
_LEAST_RATIO = 1 / 30
# Stands for the logarithm of 0.
_NEVER = -1e30
# A role's usual partners are the roles that get over `_SELDOM` of its arcs. Two roles have like
# data if their histograms of every feature overlap by more than `_OVERLAP`.
_SELDOM, _OVERLAP = 0.01, 0.35


class Roles(NamedTuple):
    """The roles of a log's nodes.

    `labels` has each node's role, and `is_relied_on` a value for each role. `minorities` has the
    number, from 0, of the dissolved role that a node was in, or else -1. Such a node's label is the
    remaining role that fits it best.
    """

    labels: Array
    minorities: Array
    is_relied_on: Array


class _Sampled(NamedTuple):
    """Some of each node's arcs on one side, as CSR, with a code a feature."""

    owners: Array
    partners: Array
    starts: Array
    codes: list[Array]
    degrees: Array


class _Table(NamedTuple):
    """One family of histograms.

    `counts` has the shape (conditions, codes, roles), where a condition is the partner's role, if
    any. `cells` is each observation's flat index into the first two axes, and `starts` gives each
    node's observations, as in CSR.
    """

    counts: Array
    cells: Array
    starts: Array
    is_of_partners: bool = False


def find_roles(arcs: Arcs, features: list[RowFeature], modes: Array) -> Roles:
    """Fit the roles. `modes` is each node's side of a two-mode graph; no role spans both."""
    coded = [_arc_codes(arcs, feature) for feature in features if feature.kind != WEEKDAY]
    sides = [_sampled(arcs, side, coded[:_MOST_FEATURES]) for side in arcs.sides]
    degrees = np.sum([side.degrees for side in sides], axis=0)
    # The reliance on a node is the sum, over its partners, of the share of their arcs that it has.
    # It is high for a shop, say, which is normal even if shops are few.
    reliance = np.sum(
        [np.bincount(s.owners, 1 / degrees[s.partners], len(modes)) for s in arcs.sides], axis=0
    )
    is_counted, minorities = degrees > 0, np.full(len(modes), -1)

    def refitted(labels: Array, rounds: int) -> Array:
        for _ in range(rounds):
            fits = _fits(_tables(sides, labels, is_counted), labels, is_counted, modes)
            labels = renumbered(fits.argmax(axis=1))
        return labels

    rounds = _ROUNDS if len(arcs.sizes) < _LARGE else _ROUNDS_IF_LARGE
    labels = refitted(_first_labels(sides, modes, is_counted), rounds)
    for _ in range(2):
        labels = _joined(_tables(sides, labels, is_counted), labels, is_counted, modes)
        labels = refitted(labels, 1)
        is_kept = np.logical_or(*_common_and_relied_on(labels, is_counted, reliance, modes))
        for role in _variants(_tables(sides, labels, is_counted), is_kept):
            minorities[(labels == role) & is_counted] = minorities.max() + 1
        is_counted &= minorities < 0
        labels = refitted(labels, 1)
    labels = refitted(labels, 2)
    return Roles(labels, minorities, _common_and_relied_on(labels, is_counted, reliance, modes)[1])


def _joined(tables: list[_Table], labels: Array, is_counted: Array, modes: Array) -> Array:
    """Merge pairs of similar roles, the cheapest first, and return the new labels.

    The cost of a merge is the log-likelihood lost by pooling the two roles' histograms, divided by
    the size of the smaller role. Merging stops when every cost is above `_UNLIKE`.

    k-means cuts a population that varies smoothly, say in its amounts, into slices. Left apart, the
    highest slice would be the null model of the outliers with high amounts, and they would pass as
    normal.
    """
    sizes, into = np.bincount(labels, is_counted), np.arange(labels.max() + 1)
    mode_of = np.bincount(labels, modes) > 0
    counts = np.vstack([table.counts.reshape(-1, len(sizes)) for table in tables]).T
    totals = np.vstack([table.counts.sum(axis=1) for table in tables]).T
    # The likelihood also covers the direction of each arc, and the role of each node.
    flows = np.column_stack([t.counts.sum(axis=(0, 1)) for t in tables if t.is_of_partners])
    counts, totals = (
        np.column_stack([counts, flows, sizes]),
        np.column_stack([totals, flows.sum(1)]),
    )

    def fit(roles: list[int]) -> float:
        cells, sums = counts[roles].sum(axis=0), totals[roles].sum(axis=0)
        return float(xlogy(cells, cells).sum() - xlogy(sums, sums).sum())

    while True:
        losses = {
            (a, b): (fit([a]) + fit([b]) - fit([a, b])) / min(counts[[a, b], -1])
            for a, b in combinations(np.flatnonzero(counts[:, -1]).tolist(), 2)
            if mode_of[a] == mode_of[b]
        }
        if min(losses.values(), default=np.inf) > _UNLIKE:
            return renumbered(into[labels])
        kept, gone = min(losses, key=losses.__getitem__)
        for each in (counts, totals):
            each[kept], each[gone] = each[kept] + each[gone], 0
        into[into == gone] = kept


def _common_and_relied_on(
    labels: Array, is_counted: Array, reliance: Array, modes: Array
) -> tuple[Array, Array]:
    """For each role, whether it is common and whether it is relied on. Neither is dissolved."""
    is_common, is_relied_on = np.zeros((2, labels.max() + 1), bool)
    usual = _usual(reliance, labels, is_counted, modes)
    for mode in np.unique(modes[is_counted]):
        is_peer = (modes == mode) & is_counted
        sizes, relied = (
            np.bincount(labels[is_peer], w, len(is_common)) for w in (None, reliance[is_peer])
        )
        least = _RELIED_ON * sizes * usual[is_peer][0]
        is_relied_on |= relied >= np.maximum(least, _RELIED_ON_IN_ALL * relied.sum())
        is_common |= sizes >= min(max(_COMMON * sizes.sum(), 3), sizes.max())
    return is_common, is_relied_on


def _usual(values: Array, labels: Array, is_counted: Array, modes: Array) -> Array:
    """For each node, the mean of `values` in the largest role of its mode."""
    found = np.zeros(len(values))
    for mode in np.unique(modes[is_counted]):
        is_peer = (modes == mode) & is_counted
        found[modes == mode] = values[
            is_peer & (labels == np.bincount(labels[is_peer]).argmax())
        ].mean()
    return found


def _variants(tables: list[_Table], is_kept: Array) -> list[int]:
    """The roles to dissolve: those not kept that have the partners or the data of a kept role.

    Outliers usually differ from their role in one respect and match it in the rest. A small role
    that matches no kept role in either respect is taken to be a real one.
    """
    flows = np.vstack([table.counts[0] for table in tables if table.is_of_partners])
    flows = flows / np.maximum(flows.sum(axis=0), 1)
    is_like = ((flows[:, is_kept] > _SELDOM).T @ flows > 0.5).any(axis=0)
    overlaps = np.ones((is_kept.sum(), len(is_kept)))
    # Each side has a table of degrees, one of partners, and then one for each feature.
    width = len(tables) // sum(table.is_of_partners for table in tables)
    for feature in range(2, width):
        counts = np.zeros((max(t.counts.shape[1] for t in tables[feature::width]), len(is_kept)))
        for table in tables[feature::width]:
            counts[: table.counts.shape[1]] += table.counts[is_kept[: len(table.counts)]].sum(
                axis=0
            )
        shares = (counts / np.maximum(counts.sum(axis=0), 1)).T
        overlaps = np.minimum(overlaps, np.minimum(shares[is_kept, None], shares).sum(axis=2))
    return np.flatnonzero(~is_kept & (is_like | (overlaps > _OVERLAP).any(axis=0))).tolist()


def _arc_codes(arcs: Arcs, feature: RowFeature) -> Array:
    """Each arc's bin of a feature, from its first row. Bin 0 is for missing values."""
    values = feature.values[arcs.starts[:-1]]
    if feature.kind not in (NUMBER, REPEATS):
        return (values // 2 if feature.kind == HOUR else values) + 1
    some = values[:: len(values) // 100_000 + 1]
    # Half of the bounds are quantiles and half evenly spaced, so that the tails get bins too.
    shares = np.nanquantile(some, np.linspace(0.005, 0.995, _BINS // 2 + 2))
    bounds = np.union1d(shares[1:-1], np.linspace(shares[0], shares[-1], _BINS // 2 + 2)[1:-1])
    return np.where(np.isnan(values), 0, np.searchsorted(bounds, values) + 1).astype(np.int8)


def _sampled(arcs: Arcs, side: Side, coded: list[Array]) -> _Sampled:
    """Up to `_ARCS_A_NODE` of each node's arcs on one side, at even steps."""
    order, starts = grouped(side.owners, arcs.n_nodes)
    degrees = np.diff(starts).astype(np.int64)
    counts = np.minimum(degrees, _ARCS_A_NODE)
    owners, bounds = np.repeat(np.arange(arcs.n_nodes), counts), np.append(0, np.cumsum(counts))
    steps = (np.arange(len(owners)) - bounds[owners]) * degrees[owners] // counts[owners]
    kept = order[starts[owners] + steps]
    return _Sampled(owners, side.partners[kept], bounds, [c[kept] for c in coded], degrees)


def _first_labels(sides: list[_Sampled], modes: Array, is_active: Array) -> Array:
    """The start: k-means within each mode, on log degrees and the mean code of each feature."""
    columns = []
    for side in sides:
        counts = np.maximum(np.diff(side.starts), 1)
        columns += [np.log1p(side.degrees), 1.5 * (side.degrees > 0)]
        for codes in side.codes:
            scaled = (codes - codes.mean()) / (codes.std() or 1)
            columns.append(np.bincount(side.owners, scaled, len(counts)) / counts)
    points, labels = np.column_stack(columns), np.zeros(len(modes), np.int64)
    kinds = np.unique(modes[is_active])
    for mode in kinds:
        members = np.flatnonzero((modes == mode) & is_active)
        count = int(np.clip(len(members) // _NODES_A_ROLE, 1, _MOST_ROLES // len(kinds)))
        labels[modes == mode] = mode * _MOST_ROLES + 1
        labels[members] += kmeans(points[members], count, np.random.default_rng(0)) - 1
    return renumbered(labels)


def _tables(sides: list[_Sampled], labels: Array, is_counted: Array) -> list[_Table]:
    """For each side: degrees, partners' roles, and each feature given the partner's role."""
    count = int(labels.max()) + 1

    def table(roles: Array, held: Array, given: Any, codes: Array, starts: Array) -> _Table:
        width = int(codes.max(initial=0)) + 1
        cells, size = given * width + codes, (int(np.max(given, initial=0)) + 1) * width * count
        counts = np.bincount(cells * count + roles, held, size)
        return _Table(counts.reshape(-1, width, count), cells, starts)

    tables = []
    for side in sides:
        bins = np.rint(2 * np.log1p(side.degrees)).astype(np.int32)
        tables.append(table(labels, is_counted, 0, bins, np.arange(len(labels) + 1)))
        own, held, theirs = labels[side.owners], is_counted[side.owners], labels[side.partners]
        tables.append(table(own, held, 0, theirs, side.starts)._replace(is_of_partners=True))
        tables += [table(own, held, theirs, codes, side.starts) for codes in side.codes]
    return tables


def _fits(tables: list[_Table], labels: Array, is_counted: Array, modes: Array) -> Array:
    """(nodes, roles): the log-likelihood of each node in each role, given the others' roles.

    A held-out node is probably an outlier in one feature, which could draw it into a role
    in which it looks normal. So in each role, its worst-fitting feature is given the likelihood
    that it has in the best role for that feature.
    """
    from scipy.sparse import csr_array

    sizes = np.bincount(labels, is_counted)
    fits = np.tile(np.log(sizes + 1e-9).astype(np.float32), (len(labels), 1))
    width = len(tables) // sum(table.is_of_partners for table in tables)
    held_out = np.flatnonzero(~is_counted)
    by_feature = np.zeros((width - 1, len(held_out), len(sizes)), np.float32)
    for at, (counts, cells, starts, _) in enumerate(tables):
        overall = counts.sum(axis=(0, 2), keepdims=True) + 1
        shares = (counts + 2 * overall / overall.sum()) / (counts.sum(axis=1, keepdims=True) + 2)
        logs = np.log(shares + _LEAST_RATIO * shares.max(axis=2, keepdims=True)).reshape(
            -1, len(sizes)
        )
        marks = np.ones(len(cells), np.float32), cells, starts
        fits += (part := csr_array(marks, (len(labels), len(logs))) @ logs.astype(np.float32))
        by_feature[max(at % width - 1, 0)] += part[held_out]
    fits[held_out] += (by_feature.max(axis=2, keepdims=True) - by_feature).max(axis=0)
    fits[(modes[:, None] != (np.bincount(labels, modes) > 0)) | (sizes == 0)] = _NEVER
    return fits
