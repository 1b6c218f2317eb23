"""exp, log and their kin on single-precision lanes, good to about one part in a million."""

from typing import Any

from hcoda.compute.jit import inline
from hcoda.models.lanes.vector import (
    binary_exponent,
    first_lane,
    largest,
    load,
    maximum,
    power_of_two,
    store,
    total,
    where,
)

# Stands in for log 0. Sums of several stay finite, and differences are never NaN.
NEVER = -1e30
_LN2 = 0.6931471805599453
# Adding this and taking it away again rounds a single-precision number to a whole one.
_ROUNDER = 1.5 * 2**23
# exp of anything lower is 0, since its products would be denormal, which is slow on some CPUs.
_NEGLIGIBLE = -40.0


@inline
def exp(x: Any) -> Any:
    """For x up to 88."""
    clipped = maximum(x, _NEGLIGIBLE)
    whole = (clipped * (1 / _LN2) + _ROUNDER) - _ROUNDER
    r = clipped - whole * _LN2
    square = r * r
    series = (1 + r) + square * (
        (1 / 2 + r * (1 / 6)) + square * ((1 / 24 + r * (1 / 120)) + square * (1 / 720))
    )
    return where(x > _NEGLIGIBLE, series * power_of_two(whole), 0.0)


@inline
def log(x: Any) -> Any:
    """For x below 1e37; anything under 1e-37 counts as 1e-37."""
    x = maximum(x, 1e-37)
    whole = binary_exponent(x * 2**0.5)
    mantissa = x * power_of_two(0 - whole)
    s = (mantissa - 1) / (mantissa + 1)
    square = s * s
    return whole * _LN2 + s * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@inline
def argmax(x: Any) -> Any:
    """Ties go to the lowest lane."""
    return first_lane(x == largest(x))


@inline
def softmax(x: Any) -> Any:
    weights = exp(x - largest(x))
    return weights / total(weights)


@inline
def add_to(table: Any, row: Any, value: Any) -> None:
    store(table, row, load(table, row) + value)
