"""The paper's likelihood kernels. A lane is a community; `start` and `stop` bound the rows."""

from math import isnan

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.compute.threads import BLOCK
from hcoda.models.lanes.vector import filled, lane_numbers, load, store, where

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
