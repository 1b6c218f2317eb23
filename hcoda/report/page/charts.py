"""The geometry of two histograms on one axis: some values, and those to compare them with."""

from typing import NamedTuple

import numpy as np

from hcoda.graph.rows import CLOCK, DATES, DAY, time_text
from hcoda.models.outcome import Contrast
from hcoda.wording import figure

WIDTH, HEIGHT = 480, 44
_BINS = 48
_TICKS = 4


class Chart(NamedTuple):
    """`above` and `below` are SVG paths, each as tall as `HEIGHT`, on either side of the axis."""

    title: str
    legends: tuple[str, str]
    above: str
    below: str
    ticks: list[tuple[int, str]]


def chart(
    contrast: Contrast, legends: tuple[str, str], span: np.ndarray | None = None
) -> Chart | None:
    """The axis covers all of `ours` and the bulk of the usual values, or else `span`."""
    ours, usual = (np.asarray(each, float) for each in contrast[1:3])
    ours, usual = ours[~np.isnan(ours)], usual[~np.isnan(usual)]
    bulk = np.quantile(usual, (0.005, 0.995), method="nearest") if len(usual) else ()
    if not len(shown := np.concatenate([ours, bulk]) if span is None else span):
        return None
    low, high, unit = shown.min(), shown.max(), contrast.time_unit
    is_whole = not unit and high - low < _BINS and not (np.append(ours, usual[:1000]) % 1).any()
    is_by_ratio = not (unit or is_whole) and low > 0 and high > 20 * low
    warp, unwarp = (np.log, np.exp) if is_by_ratio else (np.asarray, np.asarray)
    margin = 0.5 if is_whole or low == high else 0
    start, end = float(warp(low)) - margin, float(warp(high)) + margin
    count = int(high - low) + 1 if is_whole else _BINS

    def path(values: np.ndarray, sign: int) -> str:
        counts = np.histogram(warp(np.clip(values, low, high)), count, (start, end))[0]
        heights, step = np.ceil(HEIGHT * counts / max(counts.max(), 1)).astype(int), WIDTH / count
        width = f"{min(step - 1, 40):.0f}"
        lefts = (np.arange(count) + 0.5) * step - float(width) / 2
        return "".join(
            f"M{lefts[at]:.0f} 0v{sign * heights[at]}h{width}V0" for at in np.flatnonzero(counts)
        )

    places = unwarp(np.linspace(warp(low), warp(high), _TICKS + (not unit)))
    unit = DATES if unit == CLOCK and high - low > _TICKS * DAY else unit
    ticks = [
        (
            round(WIDTH * (float(warp(value)) - start) / (end - start)),
            time_text(value, unit) if unit else figure(value),
        )
        for value in np.unique(np.rint(places) if is_whole else places)
    ]
    return Chart(
        contrast.name + " (log scale)" * bool(is_by_ratio),
        legends,
        path(ours, -1),
        path(usual, 1),
        ticks,
    )
