"""What the generator can be asked for."""

import math
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

import numpy as np

from hcoda.errors import InputError

KINDS = ("global", "noise", "swap", "edge", "link", "ring")
# These change values at random, as the paper's outliers are made.
RANDOM_KINDS = ("global", "noise")
# Settings that only some kinds read.
READ_BY_KINDS = {
    "outlier_range": ("global",),
    "outlier_noise": ("noise",),
    "outlier_edges": RANDOM_KINDS,
}
_SMALLEST = {
    "nodes": 2,
    "communities": 1,
    "degree_cap": 1,
    "size_ratio": 1,
    "degree_tail": 0.1,
    "edge_spread": 1e-3,
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """
    Attributes
    ----------
    size_ratio : of the largest community to the smallest; those between grow by equal factors
    mixing : the share of edges that join two communities
    separation : distance between neighbouring community means, in standard deviations
    means : "even", "random" (uniform draws, `separation` apart on average), or one a community
    edge_means : "same" as the nodes', or "random"
    means_seed : fixes random means across seeds
    edge_spread : the standard deviation of edge data; that of node data is 1
    degree_tail, degree_cap : degree propensities are Pareto(degree_tail) from 1, up to the cap
    outlier_range : a `global` outlier is uniform within this distance of the centre
    outlier_noise : the standard deviation of what is added to a `noise` outlier
    outlier_edges : whether those two kinds have the data on their edges changed as well
    injected : the share of nodes made outliers
    """

    nodes: int = 1000
    communities: int = 5
    size_ratio: float = 1.0
    mean_degree: float = 6.0
    mixing: float = 0.3
    separation: float = 2.0
    means: str | tuple[float, ...] = "even"
    edge_means: str = "same"
    means_seed: int | None = None
    edge_spread: float = 1.0
    node_attributes: int = 1
    edge_attributes: int = 1
    degree_tail: float = 2.0
    degree_cap: float = 30.0
    outlier_range: float = 24.0
    outlier_noise: float = 12.0
    outlier_edges: bool = False
    kind: str = "global"
    injected: float = 0.05
    seed: int = 0

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type in (int, float):
                _check_number(field.name, getattr(self, field.name), whole=field.type is int)
        self._check_means()
        check_injection(self.kind, self.injected)
        if self.mixing > 1:
            raise InputError(f"mixing is a share between 0 and 1, not {self.mixing}.")
        if self.communities > self.nodes:
            raise InputError(f"communities must be at most the {self.nodes} nodes.")
        if self.mean_degree > self.nodes - 1:
            raise InputError(f"mean_degree must be below the number of nodes, {self.nodes}.")
        if self.injected > 0:
            self._check_kind()

    def _check_kind(self) -> None:
        if self.kind not in (*RANDOM_KINDS, "ring") and self.communities < 2:
            raise InputError(f"kind {self.kind!r} needs at least 2 communities.")
        needed = "edge_attributes" if self.kind == "edge" else "node_attributes"
        if self.kind != "link" and not getattr(self, needed):
            raise InputError(f"kind {self.kind!r} needs {needed} of at least 1.")

    def _check_means(self) -> None:
        if self.means_seed is not None:
            _check_number("means_seed", self.means_seed, whole=True)
        if self.edge_means not in ("same", "random"):
            raise InputError(f"edge_means must be same or random, not {self.edge_means!r}.")
        if isinstance(self.means, list | tuple) and len(self.means) == self.communities:
            object.__setattr__(self, "means", tuple(map(float, self.means)))
        elif self.means not in ("even", "random"):
            raise InputError(
                f"means must be even, random, or {self.communities} numbers, one a community, "
                f"not {self.means!r}."
            )

    @property
    def sizes(self) -> np.ndarray:
        """The share of the nodes in each community, in an order unrelated to the means."""
        sizes = np.geomspace(1, self.size_ratio, self.communities)
        return np.random.default_rng(0).permutation(sizes / sizes.sum())

    @property
    def node_centres(self) -> np.ndarray:
        """(communities, node_attributes): the means, in a rotated order for each column."""
        return _rotated(self._places(self.means, 0), self.node_attributes)

    @property
    def edge_centres(self) -> np.ndarray:
        places = self._places(self.means, 0)
        if self.edge_means == "random":
            places = self._places("random", 1) + self.middle
        return _rotated(places, self.edge_attributes)

    @property
    def middle(self) -> float:
        """Half way between the outermost means."""
        return 0.0 if isinstance(self.means, str) else (min(self.means) + max(self.means)) / 2

    def _places(self, means: str | tuple[float, ...], stream: int) -> np.ndarray:
        if not isinstance(means, str):
            return np.array(means)
        steps, last = np.arange(self.communities, dtype=float), self.communities - 1
        if means == "random" and last:
            seed = self.seed if self.means_seed is None else self.means_seed
            draws = np.sort(np.random.default_rng([seed, stream, 1]).random(self.communities))
            steps = last * (draws - draws[0]) / np.ptp(draws)
        return (steps - last / 2) * self.separation


def _rotated(places: np.ndarray, width: int) -> np.ndarray:
    return places[np.add.outer(np.arange(len(places)), np.arange(width)) % len(places)]


def check_injection(kind: str, injected: float) -> None:
    if kind not in KINDS:
        raise InputError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    if not 0 <= injected <= 0.5:
        raise InputError(f"injected is a share between 0 and 0.5, not {injected!r}.")


def _check_number(name: str, value: Any, whole: bool) -> None:
    smallest = _SMALLEST.get(name, 0)
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and value >= smallest):
        wanted = "a whole number" if whole else "a number"
        raise InputError(f"{name} must be {wanted} of at least {smallest}, not {value!r}.")
