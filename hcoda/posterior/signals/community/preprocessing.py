"""Recodes numeric columns that a unimodal distribution would fit badly."""

import numpy as np

from hcoda.graph.attributes import Attributes, Counts, seal
from hcoda.models.distributions.blocks import numeric_blocks
from hcoda.models.distributions.columns import varies
from hcoda.wording import listed

# Fewer count columns are taken as measurements, since the proportions of two say less than the two
# numbers do.
_FEWEST_COUNTS = 3
# A numeric column with at most this many values is a category.
_MOST_LEVELS = 2
# The most count columns that can be read as one one-hot category.
_WIDEST_ONE_HOT = 100
# A spike is a value in this share of the rows, and this many times as common as the next.
_SPIKE_SHARE, _SPIKE_HEIGHT = 0.2, 4
# To save time: a spike is sought in a sample of about this size.
_SAMPLE_ROWS = 10_000


def preprocess(data: Attributes, model: str, what: str) -> tuple[Attributes, list[str]]:
    """The columns to model, and a sentence for each that is left out.

    A column of two values, or a one-hot block, becomes a category. A column with a spike, such as
    an amount that is mostly 0, becomes a category for the spike and a measurement for the rest.
    A multinomial ignores a row's total, so that is added as a measurement where rows hold several.
    """
    blocks = numeric_blocks(data, model, what, _FEWEST_COUNTS)
    measured = list(zip(blocks.measurement_names, blocks.measurements.T, strict=True))
    coded = list(zip(data.category_names, data.categories.T, data.levels, strict=True))
    changed = False
    if model == "auto" and _is_one_hot(blocks.counts):
        codes = np.full(data.n_rows, -1)
        codes[blocks.counts.entry_rows()] = blocks.counts.indices
        coded.append(("marked column", codes, blocks.count_names))
        blocks.counts, blocks.count_names = Counts.empty(data.n_rows), ()
    if model == "auto" and blocks.count_names:
        totals = np.bincount(blocks.counts.entry_rows(), blocks.counts.values, data.n_rows)
        if np.mean(totals > 2) > 0.75:
            name = f"total of {listed(blocks.count_names, most=2)}"
            measured, changed = [*measured, (name, totals)], True
    for index, (name, column) in enumerate(measured if model == "auto" else ()):
        if (spike := _spike(column)) is not None:
            codes = np.where(np.isnan(column), -1, column != spike)
            rest = np.where(column == spike, np.nan, column)
            other = f"not {spike:g}" if varies(rest[:, None])[0] else f"{np.fmax.reduce(rest):g}"
            coded.append((name, codes, (f"{spike:g}", other)))
            measured[index], changed = (name, rest), True
    measured = [each for each in measured if not changed or varies(each[1][:, None])[0]]
    prepared = Attributes(
        data.n_rows,
        measurements=_stacked([c for _, c in measured]) if changed else blocks.measurements,
        measurement_names=[name for name, _ in measured],
        counts=blocks.counts,
        count_names=blocks.count_names,
        categories=_stacked([codes for _, codes, _ in coded]),
        category_names=[name for name, _, _ in coded],
        levels=[levels for _, _, levels in coded],
    )
    return prepared, blocks.notes


def _is_one_hot(counts: Counts) -> bool:
    narrow = 0 < counts.n_columns <= _WIDEST_ONE_HOT
    return bool(narrow and (counts.values == 1).all() and np.diff(counts.indptr).max() == 1)


def _spike(column: np.ndarray) -> float | None:
    """The column's commonest value, if that is a spike or the column is binary; else None."""
    sample = column[:: max(1, len(column) // _SAMPLE_ROWS)]
    values, times = np.unique(sample[~np.isnan(sample)], return_counts=True)
    if len(values) < 2 or times.sum() < 20:
        return None
    second, first = np.sort(times)[-2:]
    is_spike = first >= max(_SPIKE_SHARE * times.sum(), _SPIKE_HEIGHT * second)
    return float(values[times.argmax()]) if is_spike or len(values) <= _MOST_LEVELS else None


def _stacked(columns: list[np.ndarray]) -> np.ndarray | None:
    return seal(np.column_stack(columns)) if columns else None
