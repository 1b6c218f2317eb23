"""Turns the residuals of rows into a z-score for each node, and z-scores into log odds.

The null model for a node's mean is a one-way random-effects model within its role:

    mean = μ + node effect + noise,    variance = τ² + σ² / n

Here n is the node's effective number of rows. An arc of m rows with the intraclass correlation ρ
adds m / (1 + (m − 1) ρ) to it, which is m over the design effect (Kish, 1965). Single extreme
values are tested apart, against a tail that is extrapolated from the data.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri_exp

from hcoda.posterior.calibration import log_bayes_factor
from hcoda.posterior.signals.rows.expectations import Strata

Array = np.ndarray


# To save time: parameters are estimated from a sample of about this size.
_SAMPLE_SIZE = 100_000
# The grid of the saddlepoint: the bins of the rows' histogram, and the arguments θ at which its
# cumulant generating function is evaluated.
_BINS = 48
_TILTS = np.geomspace(2e-3, 20, 32)
# The lower bound on τ / σ: even normal nodes of one role differ by this much.
_LEAST_NODE_EFFECT = 0.15
# τ is estimated from this quantile of the nodes, so that outliers do not inflate it. The second
# value is derived: Φ⁻¹(0.85) = 1.036.
_BULK, _BULK_Z = 0.85, 1.036
# With fewer trusted arcs than this, no mean is tested.
_FEWEST = 20
# The degrees of freedom of the Student's t that a z-score follows under the null model.
_FREEDOM = 30
# Bounds on the share of nodes that fail a test. The lower is divided among the tests.
_FIRST_PRIOR, _HIGHEST_PRIOR = 0.005, 0.02
# Subtracted from every log Bayes factor, so that a z-score near 0 is evidence of being normal.
_LOG_FACTOR_OFFSET = 1.5
# The quantile that `deflate` checks, its value for a normal distribution, and the largest scale.
_TAIL, _TAIL_Z, _MOST_DEFLATED = 0.99, 2.33, 1.25


class Means(NamedTuple):
    """The mean of some value over each arc's rows, and how much that mean counts.

    Attributes
    ----------
    values : (arcs,) the mean
    weights : (arcs,) the independent rows that an arc is worth; 0 where the value is missing
    firsts : (arcs,) the value of one row
    """

    values: Array
    weights: Array
    firsts: Array

    @classmethod
    def of(cls, strata: Strata, values: Array) -> "Means":
        arcs = strata.arcs
        is_known, filled = ~np.isnan(values), np.nan_to_num(values)
        counts = arcs.reduced(is_known.astype(np.float32))
        correlation = _intraclass_correlation(strata, values)
        weights = counts / np.maximum(1 + (counts - 1) * correlation, 1)
        return cls(arcs.reduced(filled) / np.maximum(counts, 1), weights, values[arcs.starts[:-1]])

    def negated(self) -> "Means":
        return Means(-self.values, self.weights, -self.firsts)


def mean_deviations(
    means: Means,
    owners: Array,
    roles: Array,
    trusted: Array,
    counted: Array,
    is_skewed: bool = False,
) -> Array:
    """For each node, the z-score of the mean of its `counted` arcs within its role.

    The role's distribution of rows is read from its `trusted` arcs. Without the variance τ² between
    nodes, any small difference would be significant for a node with many rows, and the busiest
    nodes would lead the ranking. Node effects are Gaussian, or with `is_skewed` have an exponential
    tail. That suits surprisals, which grow as the square of a difference.
    """
    weights = means.weights * counted
    sizes = np.bincount(owners, weights, len(roles))
    centres = np.bincount(owners, weights * means.values, len(roles)) / np.maximum(sizes, 1e-9)
    kept = np.flatnonzero(trusted & ~np.isnan(means.firsts))
    kept = kept[:: len(kept) // (2 * _SAMPLE_SIZE) + 1]
    rows, row_weights, row_roles = means.firsts[kept], means.weights[kept], roles[owners[kept]]
    found = np.zeros(len(roles))
    if len(rows) < _FEWEST or not (overall := rows.std()) > 1e-4:
        return found
    for role in range(int(roles.max()) + 1):
        members, is_own = np.flatnonzero((roles == role) & (sizes > 0)), row_roles == role
        if len(members):
            # The rows of other roles get a total weight of up to 3, as a prior for a small role.
            pool = rows, np.where(is_own, row_weights, 3 / len(rows))
            found[members] = _z_scores(centres[members], sizes[members], *pool, overall, is_skewed)
            if is_skewed:
                # Rows whose total surprisal is s nats are no rarer than a z-score of about √(2 s).
                nats = sizes[members] * (centres[members] - np.average(pool[0], weights=pool[1]))
                found[members] = np.minimum(found[members], np.sqrt(2 * np.maximum(nats, 0) + 2))
    return found


def tail_deviations(values: Array, trusted: Array) -> Array:
    """For each value, −ln of the chance of one at least as high.

    The tail is fitted to the top tenth of the `trusted` values, from two spacings: each is the
    distance over which the chance falls to a quarter. Equal spacings give an exponential tail. If
    the second is shorter, −ln of the chance gets a quadratic term, as a Gaussian's has. Values well
    below the top tenth get 0.
    """
    some = np.sort(values[trusted & ~np.isnan(values)][:: len(values) // (2 * _SAMPLE_SIZE) + 1])
    count = max(len(some) // 10, min(len(some) // 2, 10))
    if count < 5:
        return np.zeros(len(values))
    start, quarter, sixteenth = some[[-1 - count, -1 - count // 4, -1 - count // 16]]
    first = max(quarter - start, 0.4)
    second = np.clip(sixteenth - quarter, 0.75 * first, first) if count > 100 else first
    if count > 100 and sixteenth - quarter > 2 * first:
        # The values have a second mode, such as refunds. It is too common for its rows to be
        # outliers, so the tail is taken to begin there.
        start, count = sixteenth, count // 16
    excess, bend = values - start, (1 / second - 1 / first) / (first + second)
    quarterings = excess / first + bend * np.maximum(excess, 0) * (excess - first)
    return np.nan_to_num(np.maximum(np.log(4) * quarterings + np.log(len(some) / count), 0))


def deflate(z: Array, roles: Array, is_trusted: Array) -> None:
    """Scale `z` down in each role whose trusted nodes have a longer tail than z-scores should.

    This is an empirical null (Efron, 2004). The scale is the role's 99th percentile over that of
    the normal distribution, and is at most 1.25, so that many outliers cannot hide each other.
    """
    for role in range(int(roles.max()) + 1):
        some = z[(is_member := roles == role) & is_trusted & (z != 0)]
        if len(some) * (1 - _TAIL) > 2:
            z[is_member] /= np.clip(np.quantile(some, _TAIL) / _TAIL_Z, 1, _MOST_DEFLATED)


def as_z(surprises: Array) -> Array:
    """The one-sided z-score for each −ln p, or 0 where p is above one half."""
    found, is_rare = np.zeros(len(surprises), np.float32), surprises > np.log(2)
    found[is_rare] = -ndtri_exp(-surprises[is_rare])
    return found


def log_odds(z: Array, n_tests: int) -> Array:
    """The posterior log odds of failing one of `n_tests` tests, from its z-scores.

    The prior is the share of outliers in a mixture of two groups, and is fitted by EM.
    """
    evidence = log_bayes_factor(z, _FREEDOM) - _LOG_FACTOR_OFFSET
    factors = np.exp(np.minimum(evidence[:: len(z) // _SAMPLE_SIZE + 1], 50))
    first = prior = _FIRST_PRIOR / n_tests
    for _ in range(10):
        found = (prior * factors / (prior * factors + 1 - prior)).sum()
        prior = np.clip(found / len(factors), first, _HIGHEST_PRIOR)
    return evidence + np.log(prior)


def _z_scores(
    centres: Array, sizes: Array, rows: Array, weights: Array, overall: float, is_skewed: bool
) -> Array:
    """The z-scores of one role's nodes, from their means `centres` and effective `sizes`.

    `rows` and `weights` are the role's sample of rows, and `overall` is the standard deviation in
    all roles. Above z = 1 the normal approximation is replaced by the leading term of the
    saddlepoint approximation (Daniels, 1954):

        z² / 2 = max over θ of  n (θ · gap − K(θ)) − K_effect(n θ)

    K and K_effect are the cumulant generating functions of a row and of the node effect. With the
    normal approximation, one rare row of a skewed column would pass for strong evidence.
    """
    middle = np.average(rows, weights=weights)
    spread = max(np.sqrt(np.average((rows - middle) ** 2, weights=weights)), overall / 10)
    gaps, rows = (centres - middle) / spread, (rows - middle) / spread
    # The τ² / σ² that would put each node at z = `_BULK_Z`.
    needed = (np.maximum(gaps, 0) / _BULK_Z) ** 2 - 1 / sizes
    node_variance = max(
        _LEAST_NODE_EFFECT**2, np.quantile(needed, _BULK, weights=sizes, method="inverted_cdf")
    )
    z = gaps / np.sqrt(node_variance + 1 / sizes)

    bins = ((rows - rows.min()) * (_BINS / np.ptp(rows))).astype(int)
    shares = np.bincount(bins, weights) + 1e-300
    places = np.bincount(bins, weights * rows) / shares
    exponents = np.log(shares / shares.sum()) + _TILTS[:, None] * places
    # A sample may miss a tail, so the tail is never taken to be lighter than a Gaussian's.
    cumulants = np.maximum(np.logaddexp.reduce(exponents, axis=1), _TILTS**2 / 2)
    high = np.flatnonzero(z > 1)
    n, gap = sizes[high, None], gaps[high, None]
    rates = n * (_TILTS * gap - cumulants) - (_LEAST_NODE_EFFECT * n * _TILTS) ** 2 / 2
    tilts = np.sqrt(node_variance - _LEAST_NODE_EFFECT**2) * n * _TILTS
    rates += tilts + np.log(np.maximum(1 - tilts, 1e-300)) if is_skewed else -(tilts**2) / 2
    z[high] = np.sqrt(2 * rates.max(axis=1, initial=0.5))
    return z


def _intraclass_correlation(strata: Strata, values: Array) -> Array:
    """For each arc, the correlation between two rows of one arc in its stratum."""
    arcs, count = strata.arcs, int(strata.contexts.max()) + 1
    some = np.flatnonzero(strata.trusted & (arcs.sizes > 1))[:_SAMPLE_SIZE]
    first, second = (values[arcs.starts[some] + step].astype(float) for step in (0, 1))
    is_known = ~np.isnan(first + second)
    first, second, contexts = first[is_known], second[is_known], strata.contexts[some][is_known]
    sizes, sums, squares, products = (
        np.bincount(contexts, each, count)
        for each in (None, (first + second) / 2, (first**2 + second**2) / 2, first * second)
    )
    level = sums**2 / np.maximum(sizes, 1)
    # About one standard error is added, so that repeated rows count for less in case of doubt.
    correlation = (products - level + 1e-6) / (squares - level + 1e-6) + 1 / np.sqrt(sizes + 1e-6)
    return np.clip(correlation, 0.05, 1).astype(np.float32)[strata.contexts]
