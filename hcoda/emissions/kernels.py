"""The loops over rows. A lane is a community; `start` and `stop` bound the rows."""

from math import isnan

import numpy as np

from hcoda.compute.jit import Kernel, inline
from hcoda.compute.lane_math import add_to, log
from hcoda.compute.lanes import filled, lane_numbers, load, store, where
from hcoda.compute.threads import BLOCK

Array = np.ndarray

# Rows that stay in the fastest cache while their columns are visited one by one.
_CACHED_ROWS = 256


@Kernel
def gaussian_moments(
    values: Array, labels: Array, pairs: Array, sums: Array, start: int, stop: int
) -> None:
    """Sums for the paper's mean and variance updates, over the rows that hold each label.

    For each block and each of the `pairs` of columns (a, b): the rows that have a, Σa and Σab.
    """
    zero = filled(sums, 0)
    community = lane_numbers(zero) + 1
    for first in range(start, stop, BLOCK):
        for pair in range(len(pairs)):
            column, other = pairs[pair, 0], pairs[pair, 1]
            sizes = firsts = seconds = zero
            for row in range(np.uint64(first), np.uint64(min(first + BLOCK, stop))):
                value = values[row, column]
                if not isnan(value):
                    member = community == labels[row]
                    sizes += where(member, 1.0, zero)
                    firsts += where(member, value, zero)
                    seconds += where(member, value * values[row, other], zero)
            at = 3 * (first // BLOCK * len(pairs) + pair)
            store(sums, at, sizes)
            store(sums, at + 1, firsts)
            store(sums, at + 2, seconds)


@Kernel
def gaussian_log_density(
    values: Array,
    means: Array,
    whitening: Array,
    constants: Array,
    full: bool,
    out: Array,
    add: bool,
    start: int,
    stop: int,
) -> None:
    """ln P(S | k) = -|whitening (S - mean)|² / 2 - ln det Σ / 2 - p ln 2π / 2, column by column.

    `whitening` is the inverse of Σ's Cholesky factor if `full`, else its diagonal.
    """
    zero, n_columns = filled(out, 0), np.uint64(values.shape[1])
    for first in range(start, stop, _CACHED_ROWS):
        for column in range(n_columns):
            weights, earlier = (
                (column * n_columns, column) if full else (np.uint64(0), np.uint64(0))
            )
            mean, constant = load(means, column), load(constants, column)
            weight, onto = load(whitening, weights + column), add or column > 0
            for row in range(np.uint64(first), np.uint64(min(first + _CACHED_ROWS, stop))):
                z = weight * (values[row, column] - mean)
                for other in range(earlier):
                    z += load(whitening, weights + other) * (
                        values[row, other] - load(means, other)
                    )
                density = zero if isnan(values[row, column]) else constant - 0.5 * z * z
                store(out, row, load(out, row) + density if onto else density)


@Kernel
def counts_by_label(rows: Array, columns: Array, values: Array, labels: Array, sums: Array) -> None:
    """The numerator of the paper's β update. `rows` is the row of each entry."""
    for position in range(np.uint64(len(values))):
        sums[labels[rows[position]], np.uint32(columns[position])] += values[position]


@Kernel
def multinomial_log_density(
    indptr: Array,
    columns: Array,
    values: Array,
    log_shares: Array,
    per_count: bool,
    out: Array,
    add: bool,
    start: int,
    stop: int,
) -> None:
    """ln P(S | k) = Σ d ln β, divided by Σ d if `per_count`."""
    for row in range(np.uint64(start), np.uint64(stop)):
        density, size = filled(out, 0), 0.0
        for position in range(np.uint64(indptr[row]), np.uint64(indptr[row + np.uint64(1)])):
            density += values[position] * load(log_shares, columns[position])
            size += values[position]
        if per_count and size > 0:
            density /= size
        store(out, row, load(out, row) + density if add else density)


@inline
def _filter(row: Array, loadings: Array, uniqueness: Array, doubt: Array, gains: Array) -> None:
    """A Kalman filter over the columns that `row` has, with the common factors as its state.

    gains[column] gets how the column's surprise moves each factor, then 1 / the surprise's
    standard deviation, then the log of that.
    """
    n_factors = loadings.shape[1]
    for a in range(n_factors):
        for b in range(n_factors):
            doubt[a, b] = a == b
    for column in range(len(row)):
        if isnan(row[column]):
            continue
        variance = uniqueness[column]
        for a in range(n_factors):
            covariance = 0.0
            for b in range(n_factors):
                covariance += doubt[a, b] * loadings[column, b]
            gains[column, a] = covariance
            variance += covariance * loadings[column, a]
        sharpness = 1 / np.sqrt(variance)
        for a in range(n_factors):
            gains[column, a] *= sharpness
        for a in range(n_factors):
            for b in range(n_factors):
                doubt[a, b] -= gains[column, a] * gains[column, b]
        gains[column, n_factors], gains[column, n_factors + 1] = sharpness, np.log(sharpness)


@Kernel
def student_log_ratio(
    values: Array,
    background: Array,
    shapes: Array,
    freedom: Array,
    loadings: Array,
    uniqueness: Array,
    used: Array,
    out: Array,
    add: bool,
    factors: Array,
    doubt: Array,
    gains: Array,
    start: int,
    stop: int,
) -> None:
    """Each column's surprise, given the columns before it, is Student-t; over the background.

    `shapes` has three rows a column: location, 1 / scale, and the log of the normaliser.
    Infinite degrees of freedom make a Gaussian. `used` is 1 in the communities' lanes.
    """
    zero, n_factors = filled(out, 0), loadings.shape[1]
    for row in range(np.uint64(start), np.uint64(stop)):
        if n_factors:
            # The gains hold until the set of missing columns changes.
            same = row > start
            for column in range(values.shape[1] if same else 0):
                same &= isnan(values[row, column]) == isnan(values[row - np.uint64(1), column])
            if not same:
                _filter(values[row], loadings, uniqueness, doubt, gains)
        for factor in range(n_factors):
            store(factors, factor, zero)
        ratio = zero - background[row]
        for column in range(values.shape[1]):
            value, nu = values[row, column], freedom[column]
            if isnan(value):
                continue
            z = (value - load(shapes, 3 * column)) * load(shapes, 3 * column + 1)
            if n_factors:
                for factor in range(n_factors):
                    z -= loadings[column, factor] * load(factors, factor)
                z *= gains[column, n_factors]
                ratio += gains[column, n_factors + 1]
                for factor in range(n_factors):
                    add_to(factors, factor, gains[column, factor] * z)
            fall = z * z if nu == np.inf else (nu + 1) * log(1 + z * z * (1 / nu))
            ratio += load(shapes, 3 * column + 2) - 0.5 * fall
        ratio *= load(used, 0)
        store(out, row, load(out, row) + ratio if add else ratio)


@Kernel
def student_sums(
    values: Array,
    responsibilities: Array,
    shapes: Array,
    freedom: Array,
    sums: Array,
    start: int,
    stop: int,
) -> None:
    """Five sums a block and column: r, r·u, r·u·z, r·u·z² and r·ln(1 + z²/ν).

    u = (ν + 1) / (ν + z²) is the weight by which the t distribution discounts a far value.
    """
    n_columns = values.shape[1]
    for row in range(start, stop):
        share = load(responsibilities, row)
        for column in range(n_columns):
            value, inverse = values[row, column], 1 / freedom[column]
            if isnan(value):
                continue
            z = (value - load(shapes, 3 * column)) * load(shapes, 3 * column + 1)
            stretch = 1 + z * z * inverse
            weight = share * (1 + inverse) / stretch
            at = 5 * (row // BLOCK * n_columns + column)
            add_to(sums, at, share)
            add_to(sums, at + 1, weight)
            add_to(sums, at + 2, weight * z)
            add_to(sums, at + 3, weight * z * z)
            add_to(sums, at + 4, share * log(stretch))


@Kernel
def token_log_ratio(
    indptr: Array, tokens: Array, terms: Array, out: Array, add: bool, start: int, stop: int
) -> None:
    """A row's log-likelihood ratio is the sum of its tokens' terms."""
    for row in range(start, stop):
        ratio = load(out, row) if add else filled(out, 0)
        for position in range(indptr[row], indptr[row + 1]):
            ratio += load(terms, tokens[position])
        store(out, row, ratio)


@Kernel
def token_sums(
    indptr: Array, tokens: Array, responsibilities: Array, sums: Array, start: int, stop: int
) -> None:
    """How often each community holds each token."""
    for row in range(start, stop):
        share = load(responsibilities, row)
        for position in range(indptr[row], indptr[row + 1]):
            add_to(sums, tokens[position], share)
