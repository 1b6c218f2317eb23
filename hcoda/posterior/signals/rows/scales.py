"""Prepares a log's features for the tests: scales numbers, bins codes, and measures bursts."""

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.compute.sorting import grouped, order_of
from hcoda.graph.profile import by_ratio
from hcoda.graph.row_features import BURST, CATEGORY, HOUR, NUMBER, REPEATS, RowFeature, features_of
from hcoda.graph.rows import Rows
from hcoda.models.distributions.columns import standardise, varies
from hcoda.posterior.signals.rows.arcs import Arcs

Array = np.ndarray


# A category keeps this many levels, the last of which pools the rarest. Codes must fit in int8.
_MOST_LEVELS = 32
# The width of the bins of the time of day.
_HOURS_A_BIN = 2
# Crowding is a node's mean gap between rows over the gap at one row. A floor is added to it, for
# the next row and for a run, so that only crowding well above the floor counts. The last value is
# its cap.
_NEXT_FLOOR, _RUN_FLOOR, _MOST_CROWDED = 10.0, 4.0, 1000.0
# A run spans this many gaps, and so five rows.
_RUN = 4
# One end determines a column if two of its arcs differ in it less than this share as often as two
# random arcs do.
_SELDOM_OTHER = 0.1
# That test needs this many pairs of arcs. To save time, it uses a sample of this size.
_FEWEST_PAIRS, _SAMPLE_SIZE = 30, 100_000


def modelled(rows: Rows, arcs: Arcs) -> list[RowFeature]:
    """The features that vary, with numbers as standardised float32 and codes as int8."""
    features = [
        *features_of(rows),
        RowFeature(REPEATS, "rows", arcs.spread(arcs.sizes.astype(float))),
    ]
    found = []
    for feature in features:
        if feature.kind in (NUMBER, REPEATS) and varies(feature.values[:, None])[0]:
            found.append(feature._replace(values=_scaled(feature)))
        elif feature.levels and np.count_nonzero(np.bincount(feature.values + 1)[1:]) > 1:
            found.append(feature._replace(values=_few_codes(feature)))
    held = [_with_holder(a, rows, arcs) if a.kind in (NUMBER, CATEGORY) else a for a in found]
    return [a for a in held if a.levels or varies(a.values[:, None])[0]]


def _with_holder(feature: RowFeature, rows: Rows, arcs: Arcs) -> RowFeature:
    """Find whether one end determines a column, as a product does its price, and set `holder`.

    Such a column is in effect that node's own data. If it is a number, it is replaced by each row's
    difference from the node's median.
    """
    for side in (1, 0):
        values, ends = feature.values, rows.ends[:, side]
        firsts = arcs.starts[:-1]
        firsts = firsts[values[firsts] >= 0 if feature.levels else ~np.isnan(values[firsts])]
        order, starts = grouped(ends[firsts], arcs.n_nodes)
        steps = np.arange(1, len(order), len(order) // _SAMPLE_SIZE + 1)
        one, other = firsts[order[steps]], firsts[order[steps - 1]]
        is_pair, is_same = ends[one] == ends[other], values[one] == values[other]
        if is_pair.sum() < _FEWEST_PAIRS:
            continue
        by_chance = np.mean(values[one] == np.roll(values[one], len(one) // 2))
        if 1 - is_same[is_pair].mean() >= _SELDOM_OTHER * (1 - by_chance):
            continue
        if not feature.levels:
            firsts = firsts[np.lexsort((values[firsts], ends[firsts]))]
            middles = np.minimum((starts[:-1] + starts[1:]) // 2, len(firsts) - 1)
            own = np.where(np.diff(starts) > 0, values[firsts[middles]], np.nan)
            values = values - own[ends]
        return feature._replace(values=values, holder=side)
    return feature


def time_shares(times: Array) -> tuple[Array, Array, Array]:
    """Times as mid-ranks between 0 and 1, which evens out the log's busy and quiet spells.

    Returns those ranks, the share of rows that tie with each row, and the order of the rows by
    time. Missing times are NaN, and come last.
    """
    order = order_of(times)
    bounds = np.flatnonzero(np.diff(times[order], prepend=np.nan, append=np.nan) != 0)
    ties = np.diff(bounds)
    shares, widths = np.empty((2, len(times)))
    shares[order], widths[order] = np.repeat(bounds[:-1] + ties / 2, ties), np.repeat(ties, ties)
    return np.where(np.isnan(times), np.nan, shares / len(times)), widths / len(times), order


def crowding(rows: Rows, n_nodes: int) -> list[RowFeature]:
    """For each side: how much closer a row is to its node's other rows than is usual for it."""
    if rows.times is None:
        return []
    (shares, widths, by_time), found = time_shares(rows.times), []
    for end in rows.ends.T[: 1 + rows.directed]:
        order, starts = grouped(end[by_time], n_nodes)
        order = by_time[order]
        in_order, values = (np.empty(len(order), np.float32) for _ in range(2))
        _closeness(shares[order], widths[order], starts, in_order)
        values[order] = in_order
        found.append(RowFeature(BURST, "time", values))
    return found


@Kernel
def _closeness(times: Array, widths: Array, starts: Array, out: Array) -> None:
    """Write each row's log crowding, from its distances to the nearest row and over a run.

    A chance pair of rows shortens only the first distance, and a burst both. `times` and the
    `widths` of their ties come from `time_shares`, sorted by node and then by time. `starts` is as
    in CSR.
    """
    for node in range(len(starts) - 1):
        first, last = np.int64(starts[node]), np.int64(starts[node + 1])
        count = int(last - first)
        run = max(min(count // 2, _RUN), 1)
        for row in range(first, last):
            product = 1.0
            for steps, floor in ((1, _NEXT_FLOOR), (run, _RUN_FLOOR)):
                ahead = times[row + steps] - times[row] if row + steps < last else np.nan
                behind = times[row] - times[row - steps] if row - steps >= first else np.nan
                span = np.maximum(np.fmin(ahead, behind), widths[row] / 2)
                crowding = np.minimum(steps / (span * count), _MOST_CROWDED)
                product *= floor + (crowding if count >= _RUN or floor == _NEXT_FLOOR else 1)
            # Halved, since one coincidence brings two rows close.
            out[row] = np.log(product) / 2


def _scaled(feature: RowFeature) -> Array:
    values = np.log(feature.values) if feature.kind == REPEATS else by_ratio(feature.values)
    columns = standardise(values[:, None], [""], warp=values is feature.values)
    return columns.values[:, 0].astype(np.float32)


def _few_codes(feature: RowFeature) -> Array:
    if feature.kind == HOUR:
        return (feature.values // _HOURS_A_BIN).astype(np.int8)
    uses = np.bincount(feature.values + 1)[1:]
    ranks = np.argsort(np.argsort(-uses, kind="stable"))
    return np.append(np.minimum(ranks, _MOST_LEVELS - 1), -1).astype(np.int8)[feature.values]
