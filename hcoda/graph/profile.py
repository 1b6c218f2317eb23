"""Each node as a row of features that can be named: its columns, its links and its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hcoda.wording import figure

Array = np.ndarray

# Where a feature comes from.
OWN, LINKS, ROWS = range(3)
_ENOUGH = 20_000


@dataclass(frozen=True)
class Feature:
    """A named feature. `wording` completes "nodes that ...", with a mean in its last `{}`."""

    name: str
    wording: str
    source: int
    is_share: bool = False

    def value(self, value: float) -> str:
        return f"{value:.0%}" if self.is_share else figure(value)

    def said(self, value: float) -> str:
        before, _, after = self.wording.rpartition("{}")
        return before + self.value(value) + after


@dataclass(frozen=True, eq=False)
class Profile:
    """`values` is (features, nodes), NaN where a node has none. `modes` is each node's side of a
    two-mode graph; a node is compared with those of its own."""

    features: tuple[Feature, ...]
    values: Array
    modes: Array

    def peers(self) -> list[Array]:
        return [np.flatnonzero(self.modes == mode) for mode in range(int(self.modes.max()) + 1)]

    @cached_property
    def deviations(self) -> Array:
        """Each value's deviation from the median, in mean absolute deviations; 0 where missing."""
        found = np.zeros(self.values.shape, np.float32)
        for members in self.peers():
            for values, out in zip(self.values, found, strict=True):
                if len(some := sampled(values[members])):
                    middle = np.median(some)
                    spread = np.abs(some - middle).mean(dtype=float)
                    out[members] = np.nan_to_num(values[members] - middle) / (spread or np.inf)
        return found


def sampled(values: Array) -> Array:
    """An evenly spaced sample of the non-missing values, large enough to estimate quantiles."""
    known = values[~missing] if (missing := np.isnan(values)).any() else values
    return known[:: len(known) // _ENOUGH + 1]


def by_ratio(values: Array) -> Array:
    """Put values that span over a factor of ten on a log-like scale, and leave others alone."""
    if len(some := sampled(values)) and np.nanmin(values) >= 0 and len(some := some[some > 0]):
        low, high = np.quantile(some, (0.01, 0.99))
        if high > 10 * low:
            return np.arcsinh(values / low)
    elif len(some := np.abs(some[some != 0])):
        # Signed values are transformed only if their tail is much longer than a Gaussian's.
        low, middle, high = np.quantile(some, (0.1, 0.5, 0.9))
        if high > 3.2 * middle:
            return np.arcsinh(values / low)
    return values
