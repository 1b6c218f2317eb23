"""The posterior detector's likelihood kernels. A lane is one of a row's `Candidates`."""

from math import isnan
from typing import NamedTuple

import numpy as np

from hcoda.compute.jit import Kernel, inline
from hcoda.models.lanes.candidates import Candidates, lanes_of, pick, tally
from hcoda.models.lanes.functions import add_to, log
from hcoda.models.lanes.vector import filled, load, store, where

Array = np.ndarray

_RUN = 128


class StudentModel(NamedTuple):
    """
    Attributes
    ----------
    shapes : by community, three rows a column: location, 1 / scale, and the log of the normaliser
    freedom : (columns,) infinite for a Gaussian
    loadings, uniqueness : (columns, factors) and (columns,), as in `Factors`
    """

    shapes: Array
    freedom: Array
    loadings: Array
    uniqueness: Array


@inline
def _filter(row: Array, loadings: Array, uniqueness: Array, doubt: Array, gains: Array) -> None:
    """A Kalman filter over the columns that `row` has, with the common factors as its state.

    gains[column] receives the Kalman gain of each factor for the column's standardised innovation,
    then 1 / the innovation's standard deviation, then its log. `doubt` is the state's covariance.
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
    model: StudentModel,
    candidates: Candidates,
    out: Array,
    scratch: tuple[Array, Array, Array],
    start: int,
    stop: int,
) -> None:
    """Add to `out` the log-likelihood of the rows `start` to `stop`, less their `background`.

    Each column's residual, given the columns before it, is Student-t. `scratch` has a row of lanes
    for each factor, and the `doubt` and `gains` of `_filter`.
    """
    shapes, freedom, loadings, uniqueness = model
    factors, doubt, gains = scratch
    zero, n_factors, stride = filled(out, 0), loadings.shape[1], candidates.stride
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
        ratio, lanes = zero - background[row], lanes_of(candidates, row)
        for column in range(values.shape[1]):
            value, nu = values[row, column], freedom[column]
            if isnan(value):
                continue
            z = value - pick(shapes, 3 * column, lanes, stride)
            z *= pick(shapes, 3 * column + 1, lanes, stride)
            if n_factors:
                for factor in range(n_factors):
                    z -= loadings[column, factor] * load(factors, factor)
                z *= gains[column, n_factors]
                ratio += gains[column, n_factors + 1]
                for factor in range(n_factors):
                    add_to(factors, factor, gains[column, factor] * z)
            fall = z * z if nu == np.inf else (nu + 1) * log(1 + z * z * (1 / nu))
            ratio += pick(shapes, 3 * column + 2, lanes, stride) - 0.5 * fall
        add_to(out, row, where(lanes < candidates.n_communities, ratio, 0.0))


@Kernel
def student_sums(
    values: Array,
    responsibilities: Array,
    model: StudentModel,
    candidates: Candidates,
    sums: Array,
    start: int,
    stop: int,
) -> None:
    """Add to `sums`, by community, five rows a column: r, r·u, r·u·z, r·u·z² and r·ln(1 + z²/ν).

    u = (ν + 1) / (ν + z²) is the weight by which the t distribution discounts a far value.
    """
    shapes, stride = model.shapes, candidates.stride
    # Where all rows have the same lanes, a run of rows is summed in registers.
    run = _RUN if stride == 1 else 1
    for first in range(start, stop, run):
        lanes = lanes_of(candidates, first)
        for column in range(values.shape[1]):
            inverse = np.float32(1 / model.freedom[column])
            location = pick(shapes, 3 * column, lanes, stride)
            sharpness = pick(shapes, 3 * column + 1, lanes, stride)
            sizes = weights = firsts = seconds = stretches = filled(sums, 0)
            for row in range(np.uint64(first), np.uint64(min(first + run, stop))):
                value = values[row, column]
                if not isnan(value):
                    share, z = load(responsibilities, row), (value - location) * sharpness
                    stretch = 1 + z * z * inverse
                    weight = share * (1 + inverse) / stretch
                    sizes, weights, firsts = sizes + share, weights + weight, firsts + weight * z
                    seconds, stretches = seconds + weight * z * z, stretches + share * log(stretch)
            tally(sums, 5 * column, lanes, stride, sizes)
            tally(sums, 5 * column + 1, lanes, stride, weights)
            tally(sums, 5 * column + 2, lanes, stride, firsts)
            tally(sums, 5 * column + 3, lanes, stride, seconds)
            tally(sums, 5 * column + 4, lanes, stride, stretches)


@Kernel
def token_log_ratio(
    rows: tuple[Array, Array],
    terms: Array,
    candidates: Candidates,
    out: Array,
    start: int,
    stop: int,
) -> None:
    """Add to `out` the sum of each row's tokens' `terms`. `rows` is (indptr, tokens)."""
    indptr, tokens = rows
    for row in range(start, stop):
        ratio, lanes = load(out, row), lanes_of(candidates, row)
        for position in range(indptr[row], indptr[row + 1]):
            ratio += pick(terms, tokens[position], lanes, candidates.stride)
        store(out, row, ratio)


@Kernel
def token_sums(
    rows: tuple[Array, Array],
    responsibilities: Array,
    candidates: Candidates,
    sums: Array,
    start: int,
    stop: int,
) -> None:
    """Add to `sums` how often each community holds each token."""
    indptr, tokens = rows
    for row in range(start, stop):
        share, lanes = load(responsibilities, row), lanes_of(candidates, row)
        for position in range(indptr[row], indptr[row + 1]):
            tally(sums, tokens[position], lanes, candidates.stride, share)
