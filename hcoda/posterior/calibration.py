"""Puts evidence on one scale: z-scores, Bayes factors, odds, and tests of extreme values."""

import numpy as np
from scipy.special import ndtri

from hcoda.compute import threads
from hcoda.graph.profile import sampled

# The number k of tail values in `tail_odds`, or half of the positive values if that is fewer.
_TAIL = 200
# With fewer values above 0, no tail is fitted.
_FEWEST = 10
# A floor on s, so that values that hardly vary do not make a slightly larger one extreme.
_LEAST_SCALE = 0.25
# Under the power law, about one graph in this many has a value above even odds.
_GRAPHS_A_FALSE_ALARM = 20


def tail_odds(weights: np.ndarray) -> np.ndarray:
    """For each amount, the log odds that it is too large for a power-law tail; −inf up to u.

    Above a threshold u, ln(x / u) is taken to be exponential with the mean s (Hill, 1975). With k
    values above u, the number expected above x is k (x / u)^(−1 / s). The odds that x is an outlier
    are 1 over 20 times that number.
    """
    odds = np.full(len(weights), -np.inf)
    count = min(_TAIL, int(np.count_nonzero(weights)) // 2)
    if count < _FEWEST // 2:
        return odds
    logs = np.log(np.sort(np.partition(weights, -count - 1)[-count - 1 :]))
    excess = logs[1:] - logs[0]
    # The largest tenth may be the outliers, so they are censored at the largest of the rest.
    n_kept = count - max(count // 10, 1)
    scale = max(np.minimum(excess, excess[n_kept - 1]).sum() / n_kept, _LEAST_SCALE)
    is_heavy = weights > np.exp(logs[0])
    odds[is_heavy] = (np.log(weights[is_heavy]) - logs[0]) / scale - np.log(
        _GRAPHS_A_FALSE_ALARM * count
    )
    return odds


Array = np.ndarray

# The largest share of the nodes that can be outliers; more would be a population of their own.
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
