"""The features of each row of a log: its columns, its hour, how often its pair recurs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hcoda.graph.rows import CLOCK, DAY, STEPS, Rows, hours_of, weekdays_of

# Kinds of feature. The first four depend on the row alone, and the rest on other rows too.
NUMBER, CATEGORY, HOUR, WEEKDAY = "number", "category", "hour", "weekday"
BURST, REPEATS, PARTNERS, DIRECTION = "burst", "repeats", "partners", "direction"
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# With this many count columns or more, the feature is which of them has the row's largest count.
_TOPICS = 3
_MOST_TOPICS = 64
_MANY_SIZES = 100


class RowFeature(NamedTuple):
    """`values` is a number a row, NaN where missing; or with `levels` a code, -1 where missing.
    `holder` is the side whose node determines the value, as a product determines its price."""

    kind: str
    name: str
    values: np.ndarray
    levels: tuple[str, ...] = ()
    holder: int | None = None


def features_of(rows: Rows) -> Iterator[RowFeature]:
    data = rows.data
    numbers = dict(zip(data.measurement_names, data.measurements.T, strict=True))
    if rows.weights is not None:
        numbers["weight"] = rows.weights
    if 0 < data.counts.n_columns < _TOPICS:
        numbers |= dict(zip(data.count_names, data.counts.to_dense().T, strict=True))
    elif 0 < data.counts.n_columns <= _MOST_TOPICS:
        dense = np.nan_to_num(data.counts.to_dense())
        is_clear = (dense == dense.max(axis=1, keepdims=True)).sum(axis=1) == 1
        codes = np.where(is_clear, dense.argmax(axis=1), -1)
        yield RowFeature(CATEGORY, "largest count", codes, data.count_names)
    for name, values in numbers.items():
        yield from _of_number(name, values)
    for name, codes, levels in zip(
        data.category_names, data.categories.T, data.levels, strict=True
    ):
        yield RowFeature(CATEGORY, name, codes, levels)
    if rows.times is not None and rows.time_unit == CLOCK:
        # Midnight to the second is a date that came without its time.
        hours = np.where(rows.clock % DAY == 0, np.nan, hours_of(rows.clock))
        yield RowFeature(HOUR, "hour", _codes(hours), tuple(map(str, range(24))))
    if rows.times is not None and rows.time_unit != STEPS:
        yield RowFeature(WEEKDAY, "weekday", _codes(weekdays_of(rows.clock)), WEEKDAYS)


def _of_number(name: str, values: np.ndarray) -> Iterator[RowFeature]:
    """Yield a numeric feature. If it is zero-inflated, the zeros become a separate category."""
    levels, uses = np.unique(values[:: len(values) // 50_000 + 1], return_counts=True)
    if len(levels) > _MANY_SIZES and levels[0] == 0 and uses[0] > 4 * uses[1]:
        yield RowFeature(NUMBER, name, np.where(values == 0, np.nan, values))
        yield RowFeature(CATEGORY, name, _codes(np.sign(values)), ("0", "above 0"))
    else:
        yield RowFeature(NUMBER, name, values)


def _codes(values: np.ndarray) -> np.ndarray:
    return np.nan_to_num(values, nan=-1).astype(np.int8)
