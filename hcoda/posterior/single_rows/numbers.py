"""How far each number of a row lies from what its ends, categories and other numbers suggest.

The expected value is additive, with an effect for the sender, the receiver and each category:

    x = mean + Σ effect(group) + residual

Effects are fitted in turn, each on what the others leave (backfitting), and a row never counts
towards its own. The residuals of several numbers are then regressed on each other, so that a
quantity and a value can each be ordinary while their ratio is not.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

Array = np.ndarray


# To save time: the rounds of backfitting.
_ROUNDS = 3
# In standard deviations: how far one row can pull an effect (Huber, 1964).
_PULL = 1.5
# An effect is shrunk towards 0 as if by this many more rows. The best predictor is taken.
_PRIOR_ROWS = (0.3, 2.0, 10.0, 50.0, np.inf)
# A group's spread is shrunk towards that of all rows, as if by this many more rows.
_PRIOR_ROWS_FOR_SPREAD = 50.0
# A floor on the residuals' spread, as a share of the column's. Without it, any change in a value
# that hardly ever varies would have a huge z-score.
_NARROWEST = 0.02
# Added to the diagonal of the columns' covariance, since they may be collinear.
_RIDGE = 1e-3


class Deviation(NamedTuple):
    """The residuals and z-scores (rows,) of one `column`, perhaps `given` other columns."""

    column: int
    given: tuple[int, ...]
    residuals: Array
    z: Array


def deviations(columns: Sequence[Array], groups: Sequence[Array]) -> Iterator[Deviation]:
    """`columns` are NaN where missing. `groups` are codes from 0, the first two of the ends."""
    alone = [_without_effects(values, groups) for values in columns]
    floors = [_NARROWEST * np.nanstd(values) for values in columns]
    for at, residuals in enumerate(alone):
        yield Deviation(at, (), residuals, _z(residuals, groups[:2], floors[at]))
    if len(columns) < 2:
        return
    slopes = _slopes(np.nan_to_num(alone))
    for at, (own, values) in enumerate(zip(slopes, columns, strict=True)):
        # A slope that explains under a tenth of the spread only repeats the test above.
        strengths = np.abs(own) * np.nanstd(alone, axis=1) / (np.nanstd(alone[at]) + 1e-12)
        if given := tuple(int(each) for each in np.argsort(-strengths) if strengths[each] > 0.1):
            left = values - sum(own[each] * columns[each] for each in given)
            residuals = _without_effects(left, groups)
            yield Deviation(at, given, residuals, _z(residuals, groups[:2], floors[at]))


def _without_effects(values: Array, groups: Sequence[Array]) -> Array:
    """The residuals after backfitting a leave-one-out effect for each grouping."""
    is_known = ~np.isnan(values)
    if not is_known.any():
        return values
    residuals = np.where(is_known, values - np.median(values[is_known]), 0)
    effects = [np.zeros(len(values), np.float32) for _ in groups]
    for _ in range(_ROUNDS):
        for codes, effect in zip(groups, effects, strict=True):
            reach = _PULL * 1.25 * np.abs(residuals[is_known]).mean()
            pulls = (effect + np.clip(residuals, -reach, reach)) * is_known
            sums, counts = of_others(codes, pulls), of_others(codes, is_known)
            residuals += effect
            losses = [np.abs(residuals - sums / (counts + rows)) @ is_known for rows in _PRIOR_ROWS]
            effect[:] = sums / (counts + _PRIOR_ROWS[int(np.argmin(losses))])
            residuals -= effect
    return np.where(is_known, residuals, np.nan)


def _z(residuals: Array, ends: Sequence[Array], floor: float) -> Array:
    """Residuals as z-scores, with a spread for each sender or each receiver.

    Some products or people vary more than others. The end that predicts the residuals' sizes better
    is used.
    """
    is_known, sizes = ~np.isnan(residuals), np.abs(np.nan_to_num(residuals))
    overall = np.median(sizes[is_known]) if is_known.any() else 0
    logs = np.log(np.maximum(sizes, max(overall / 5, floor / 5, 1e-12)))
    logs = (logs - (middle := logs @ is_known / max(is_known.sum(), 1))) * is_known
    shifts = [
        of_others(codes, logs) / (of_others(codes, is_known) + _PRIOR_ROWS_FOR_SPREAD)
        for codes in ends
    ]
    shift = min(shifts, key=lambda each: (logs - each) ** 2 @ is_known)
    # The geometric mean of a normal deviate's size is 0.53 standard deviations.
    return residuals / np.maximum(np.exp(middle + shift) / 0.53, floor)


def _slopes(residuals: Array) -> Array:
    """Row j has the slopes of column j on the others. Far rows weigh less, as under Student's t."""
    scales = residuals.std(axis=1) + 1e-12
    units, weights = residuals / scales[:, None], np.ones(residuals.shape[1])
    for _ in range(2 * _ROUNDS):
        covariance = (units * weights) @ units.T / weights.sum()
        precision = np.linalg.inv(covariance + _RIDGE * np.eye(len(units)))
        weights = 1 / (3 + ((precision @ units) * units).sum(axis=0))
    slopes = np.eye(len(units)) - precision / np.diag(precision)[:, None]
    return slopes * scales[:, None] / scales


def of_others(codes: Array, values: Array) -> Array:
    """For each row, the sum over the other rows of its group."""
    return np.bincount(codes, values)[codes] - values
