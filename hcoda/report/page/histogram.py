"""The geometry of a histogram of scores, as shares of the plot's width and height."""

import math
from dataclasses import dataclass

import numpy as np

from hcoda.wording import figure

_BINS = 48


@dataclass(frozen=True)
class Bar:
    left: float
    width: float
    height: float
    flagged_height: float
    label: str


@dataclass(frozen=True)
class Histogram:
    bars: list[Bar]
    score_ticks: list[tuple[float, str]]
    count_ticks: list[tuple[float, str]]
    is_compressed: bool


def histogram(scores: np.ndarray, flagged: np.ndarray) -> Histogram | None:
    """Counts are on a log scale, or the few outliers could not be seen."""
    finite = np.isfinite(scores)
    scores, flagged = scores[finite], flagged[finite]
    if not len(scores):
        return None
    low, high = float(scores.min()), float(scores.max())
    if high - low <= 1e-9 * max(abs(low), 1):
        low, high = low - max(abs(low), 1) / 2, high + max(abs(high), 1) / 2
    first, last = np.quantile(scores[:: len(scores) // 100_000 + 1], [0.05, 0.95])
    # One extreme score would otherwise squeeze all others into a single bar.
    is_compressed = bool(
        high - low > max(10 * (last - first), 100) and (low < 1 or high > 100 * low)
    )
    warp, unwarp = (np.arcsinh, np.sinh) if is_compressed else (np.asarray, np.asarray)
    span = (float(warp(low)), float(warp(high)))
    counts, limits = np.histogram(np.clip(warp(scores), *span), _BINS, span)
    flagged_counts, _ = np.histogram(np.clip(warp(scores[flagged]), *span), _BINS, span)
    limits = unwarp(limits)
    tallest = max(int(counts.max()), 10)

    def height(count: float) -> float:
        return math.log(2 * count) / math.log(2 * tallest) if count else 0.0

    bars = [
        Bar(
            left=at / _BINS,
            width=1 / _BINS,
            height=height(counts[at]),
            flagged_height=height(flagged_counts[at]),
            label=f"{figure(limits[at])} to {figure(limits[at + 1])}: "
            f"{counts[at]:,}, of which {flagged_counts[at]:,} flagged",
        )
        for at in np.flatnonzero(counts).tolist()
    ]
    ticks = _powers_of_ten(low, high) if is_compressed else _round_numbers(low, high)
    return Histogram(
        bars,
        [((float(warp(tick)) - span[0]) / (span[1] - span[0]), f"{tick:,g}") for tick in ticks],
        [(height(10**power), f"{10**power:,}") for power in range(len(str(tallest)))],
        is_compressed,
    )


def _round_numbers(low: float, high: float) -> list[float]:
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * times for times in (1, 2, 5, 10) if (high - low) / (unit * times) <= 8)
    return [step * at for at in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _powers_of_ten(low: float, high: float) -> list[float]:
    powers = [10.0**power for power in range(1, int(math.log10(max(-low, high, 10))) + 1)]
    ticks = [tick for tick in sorted([0.0, *powers, *(-p for p in powers)]) if low <= tick <= high]
    return ticks[:: len(ticks) // 8 + 1]
