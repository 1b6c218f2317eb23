"""A graph together with the truth about it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph

if TYPE_CHECKING:
    from hcoda.datasets.synthetic import Settings

KINDS = ("global", "swap", "edge", "link")


@dataclass(frozen=True, eq=False)
class Planted:
    """
    Attributes
    ----------
    communities : (n_nodes,) from 1; for an outlier, the community that it had before injection
    outliers : (n_nodes,) bool
    edge_communities : (n_edges,) from 1, the community that each edge's data was drawn from
    settings : of the generator; None for injections into a given graph
    """

    graph: Graph
    communities: np.ndarray
    outliers: np.ndarray
    edge_communities: np.ndarray
    kind: str
    settings: Settings | None = None


def check_injection(kind: str, injected: float) -> None:
    if kind not in KINDS:
        raise InputError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    if not 0 <= injected <= 0.5:
        raise InputError(f"injected is a share between 0 and 0.5, not {injected!r}.")
