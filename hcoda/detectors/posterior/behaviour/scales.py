"""A log's aspects, on scales and in bins that can be modelled."""

import numpy as np

from hcoda.compute.sorting import grouped, order_of
from hcoda.detectors.posterior.behaviour.arcs import Arcs
from hcoda.emissions.columns import standardise, varies
from hcoda.parts.aspects import BURST, HOUR, NUMBER, REPEATS, Aspect, aspects_of
from hcoda.parts.profile import by_ratio
from hcoda.parts.rows import Rows

Array = np.ndarray

_MOST_LEVELS = 32
_HOURS_A_BIN = 2
# Rows count as crowded from so many times closer together than their node's are on average.
_CROWDED, _MOST_CROWDED = 10, 1000


def modelled(rows: Rows, arcs: Arcs) -> list[Aspect]:
    """Those that vary. Numbers are float32 in standard units, and codes are few."""
    aspects = [*aspects_of(rows), Aspect(REPEATS, "rows", arcs.spread(arcs.sizes.astype(float)))]
    found = []
    for aspect in aspects:
        if aspect.kind in (NUMBER, REPEATS) and varies(aspect.values[:, None])[0]:
            found.append(aspect._replace(values=_scaled(aspect)))
        elif aspect.levels and np.count_nonzero(np.bincount(aspect.values + 1)[1:]) > 1:
            found.append(aspect._replace(values=_few_codes(aspect)))
    return found


def time_shares(times: Array) -> tuple[Array, Array, Array]:
    """Each row's time as the share of all rows before it, which evens out busy and quiet spells;
    the share that have that very time; and the rows in order. Missing times are NaN, and last."""
    order = order_of(times)
    bounds = np.flatnonzero(np.diff(times[order], prepend=np.nan, append=np.nan) != 0)
    ties = np.diff(bounds)
    shares, widths = np.empty((2, len(times)))
    shares[order], widths[order] = np.repeat(bounds[:-1] + ties / 2, ties), np.repeat(ties, ties)
    return np.where(np.isnan(times), np.nan, shares / len(times)), widths / len(times), order


def crowding(rows: Rows, n_nodes: int) -> list[Aspect]:
    """For each side: how much closer a row is to its node's next or last than is usual for it."""
    if rows.times is None:
        return []
    (shares, widths, by_time), found = time_shares(rows.times), []
    for end in rows.ends.T[: 1 + rows.directed]:
        order, starts = grouped(end[by_time], n_nodes)
        order, sizes = by_time[order], np.diff(starts)
        gaps = np.diff(shares[order], prepend=np.nan, append=np.nan)
        gaps[starts] = np.nan
        nearest = np.maximum(np.fmin(gaps[:-1], gaps[1:]), widths[order] / 2)
        values = np.empty(len(order), np.float32)
        values[order] = np.log(
            np.clip(1 / (nearest * np.repeat(sizes, sizes)), _CROWDED, _MOST_CROWDED)
        )
        found.append(Aspect(BURST, "time", values))
    return found


def _scaled(aspect: Aspect) -> Array:
    values = np.log(aspect.values) if aspect.kind == REPEATS else by_ratio(aspect.values)
    columns = standardise(values[:, None], [""], warp=values is aspect.values)
    return columns.values[:, 0].astype(np.float32)


def _few_codes(aspect: Aspect) -> Array:
    if aspect.kind == HOUR:
        return (aspect.values // _HOURS_A_BIN).astype(np.int8)
    uses = np.bincount(aspect.values + 1)[1:]
    ranks = np.argsort(np.argsort(-uses, kind="stable"))
    return np.append(np.minimum(ranks, _MOST_LEVELS - 1), -1).astype(np.int8)[aspect.values]
