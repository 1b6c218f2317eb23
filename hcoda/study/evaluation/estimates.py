"""Means over seeds, with their spread."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean, stdev


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` bound a 95% t interval. With one seed they and `sd` are NaN."""

    mean: float
    sd: float
    low: float
    high: float
    seeds: int


def estimate(values: Iterable[float]) -> Estimate:
    from scipy.special import stdtrit

    values = list(values)
    mean, count = fmean(values), len(values)
    if count < 2:
        return Estimate(mean, math.nan, math.nan, math.nan, count)
    sd = stdev(values)
    half_width = float(stdtrit(count - 1, 0.975)) * sd / math.sqrt(count)
    return Estimate(mean, sd, mean - half_width, mean + half_width, count)


def mean_by_seed(series: Iterable[Mapping[int, float]]) -> dict[int, float]:
    """Average several series within each seed: graphs of one seed are not independent."""
    series = list(series)
    seeds = sorted({seed for values in series for seed in values})
    return {seed: fmean(values[seed] for values in series if seed in values) for seed in seeds}


def differences(first: Mapping[int, float], second: Mapping[int, float]) -> dict[int, float]:
    return {seed: first[seed] - second[seed] for seed in first if seed in second}
