"""How rare a row's category is for its sender, for its receiver, or given its other categories.

In each such group, the chance of a level is its share among the group's other rows, shrunk towards
its share among all rows as if by k more: (n_level + k · share) / (n + k).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.graph.row_features import RowFeature
from hcoda.posterior.single_rows.numbers import of_others

Array = np.ndarray


# The candidates for k. The one that predicts the rows best is taken.
_PRIOR_ROWS = (1e-4, 1.0, 10.0, 100.0, 1e6)
# The width of the bins of the time of day.
_HOURS_A_PERIOD = 4


class Rarity(NamedTuple):
    """For each row, the lowest chance that any of its groups gives its level, or NaN if missing.

    `groups` says which group that is. It has `n_others` other rows, of which `n_alike` have the
    level.
    """

    chances: Array
    groups: Array
    n_alike: Array
    n_others: Array


def by_time_of_day(hours: RowFeature) -> RowFeature:
    starts = range(0, 24, _HOURS_A_PERIOD)
    levels = tuple(f"between {start}:00 and {start + _HOURS_A_PERIOD}:00" for start in starts)
    return hours._replace(name="time", values=hours.values // _HOURS_A_PERIOD, levels=levels)


def rarity(codes: Array, groups: Sequence[Array]) -> Rarity:
    """`codes` are -1 where missing, and `groups` are codes from 0."""
    codes, is_known = codes.astype(np.int64) + 1, codes >= 0
    shares = (of_others(codes, is_known) + 0.5) / (is_known.sum() + 1)
    found = Rarity(np.ones(len(codes)), *np.zeros((3, len(codes)), np.int32))
    for place, group in enumerate(groups):
        cells = pd.factorize(group.astype(np.int64) * (codes.max() + 1) + codes)[0]
        n_alike, n_others = of_others(cells, is_known), of_others(group, is_known)
        candidates = ((n_alike + rows * shares) / (n_others + rows) for rows in _PRIOR_ROWS)
        # The floor keeps the outlying rows from dominating the choice of k.
        chances = max(candidates, key=lambda each: np.log(each + 1 / len(codes)) @ is_known)
        is_rarer = chances < found.chances
        for out, values in zip(found, (chances, place, n_alike, n_others), strict=True):
            np.copyto(out, np.asarray(values), "unsafe", is_rarer)
    found.chances[~is_known] = np.nan
    return found
