"""Means over seeds, with their spread."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit


class Estimate(NamedTuple):
    """`low` and `high` bound a 95% t interval. With one seed they and `sd` are NaN."""

    mean: float
    sd: float
    low: float
    high: float
    seeds: int


def estimate(values: Iterable[float]) -> Estimate:
    """Missing values are left out."""
    series = pd.Series(list(values), dtype=float)
    return Estimate(*_with_interval(series.mean(), series.std(), series.count()))


def estimates(groups: Any) -> pd.DataFrame:
    """An `Estimate` for each group of a grouped series, as a row."""
    columns = _with_interval(groups.mean(), groups.std(), groups.count())
    return pd.DataFrame(dict(zip(Estimate._fields, columns, strict=True)))


def _with_interval(mean: Any, sd: Any, count: Any) -> tuple[Any, ...]:
    """mean ± t(0.975, n − 1) · sd / √n."""
    half_width = stdtrit(count - 1, 0.975) * sd / np.sqrt(np.maximum(count, 1))
    return mean, sd, mean - half_width, mean + half_width, count
