"""Conversions between z-scores, Bayes factors and odds that several signals share."""

import numpy as np
from scipy.special import ndtri

from hcoda.compute import threads
from hcoda.graph.profile import sampled

Array = np.ndarray

# The largest share of the nodes that can be outliers; more would be a population of their own. Set
# by hand, and not tuned systematically.
MOST_OUTLIERS = 0.15
# Derived: √(π / 2), a Gaussian's standard deviation over its mean absolute deviation.
_SD_PER_MEAN_DEVIATION = 1.25


def log_bayes_factor(z: Array, freedom: float = 10) -> Array:
    """The log Bayes factor for lying z standard deviations above the bulk.

    The null model is Student's t with ν degrees of `freedom`, and the alternative is the most
    favourable one, the same distribution centred on z:

        ln t(0) − ln t(z) = (ν + 1) / 2 · ln(1 + z² / ν)

    The result is given the sign of z, so that lying below the bulk counts against being an outlier.
    """
    return np.sign(z) * (freedom + 1) / 2 * np.log1p(z * z / freedom)


def robust_z(values: Array) -> Array:
    """z-scores about the median, with the spread estimated from the mean absolute deviation."""
    middle = np.median(sampled(values))
    return (values - middle) / (_SD_PER_MEAN_DEVIATION * np.abs(values - middle).mean() + 1e-9)


def covariance_z(first: Array, second: Array) -> Array:
    """The z-score of Σ x y over the rows, against the centred x and y being independent.

    The variance is the larger of Σ (x y)² and Σ x² Σ y² / n. The first allows for long tails. But
    where a value is rare, no row may have it in both x and y, and the first is then far too small.
    """
    products = first * second
    if_independent = (first**2).sum(axis=0) * (second**2).sum(axis=0) / max(len(products), 1)
    variance = np.maximum((products**2).sum(axis=0), if_independent)
    return products.sum(axis=0) / (np.sqrt(variance) + 1e-9)


def normal_scores(values: Array) -> Array:
    """Φ⁻¹ of each value's mid-rank, so that no unit or far value matters; 0 where missing."""
    levels, uses = np.unique(sampled(values), return_counts=True)
    if len(levels) < 2:
        return np.zeros(len(values), np.float32)
    scores = ndtri((np.cumsum(uses) - uses / 2) / uses.sum())
    scores -= np.average(scores, weights=uses)
    return threads.by_rows(
        lambda some: np.nan_to_num(np.interp(some, levels, scores)).astype(np.float32), values
    )


def hints_from(values: Array, sides: Array | None) -> Array:
    """Normal scores. In a two-mode graph, a node is ranked among those of its own mode."""
    hints = np.zeros(len(values))
    for members in [slice(None)] if sides is None else [sides == 0, sides == 1]:
        hints[members] = normal_scores(values[members])
    return hints


def softened(odds: Array, scale: float) -> Array:
    """Positive log odds x become s ln(1 + x / s), for the `scale` s. Their order stays.

    This is for evidence that rests on the far tail of an assumed distribution. Real tails are
    longer than any assumed, so such evidence alone should not outweigh all other.
    """
    return np.where(odds > 0, scale * np.log1p(np.maximum(odds, 0) / scale), odds)


def either(first: Array, second: Array) -> Array:
    """The log odds that at least one of two independent things holds."""
    both = first + second
    scale = np.maximum(np.maximum(first, second), both)
    return scale + np.log(sum(np.exp(each - scale) for each in (first, second, both)))


def as_a_minority(scores: Array) -> Array:
    """Log odds, shifted down if need be so that at most the share `MOST_OUTLIERS` is above 0."""
    allowed = max(int(MOST_OUTLIERS * len(scores)), 1)
    if np.count_nonzero(scores > 0) <= allowed:
        return scores
    return scores - np.partition(scores, -allowed - 1)[-allowed - 1]
