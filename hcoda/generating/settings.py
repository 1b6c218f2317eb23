"""What the generator can be asked for."""

import math
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

import numpy as np

from hcoda.errors import InputError

KINDS = ("global", "swap", "edge", "link")
_SMALLEST = {"nodes": 2, "communities": 1, "degree_cap": 1, "degree_tail": 0.1}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """
    Attributes
    ----------
    mixing : the share of edges that join two communities
    separation : distance between neighbouring community means, in standard deviations
    degree_tail, degree_cap : degree propensities are Pareto(degree_tail) from 1, up to the cap
    outlier_range : a `global` outlier is uniform within this distance of the centre
    injected : the share of nodes made outliers
    """

    nodes: int = 1000
    communities: int = 5
    mean_degree: float = 6.0
    mixing: float = 0.3
    separation: float = 2.0
    node_attributes: int = 1
    edge_attributes: int = 1
    degree_tail: float = 2.0
    degree_cap: float = 30.0
    outlier_range: float = 24.0
    kind: str = "global"
    injected: float = 0.05
    seed: int = 0

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.type is not str:
                _check_number(field.name, getattr(self, field.name), whole=field.type is int)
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
        if self.kind != "global" and self.communities < 2:
            raise InputError(f"kind {self.kind!r} needs at least 2 communities.")
        needed = {"global": "node_attributes", "swap": "node_attributes", "edge": "edge_attributes"}
        if self.kind in needed and not getattr(self, needed[self.kind]):
            raise InputError(f"kind {self.kind!r} needs {needed[self.kind]} of at least 1.")

    def means(self, width: int) -> np.ndarray:
        """(communities, width): each column spaces the communities evenly, in a rotated order."""
        places = np.add.outer(np.arange(self.communities), np.arange(width)) % self.communities
        return (places - (self.communities - 1) / 2) * self.separation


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
