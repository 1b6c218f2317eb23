"""What a fit found: detectors make it, and explanations read it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hcoda.emissions.base import Product


class Verdicts(NamedTuple):
    """For all nodes or all edges, in input order."""

    scores: np.ndarray
    labels: np.ndarray
    communities: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray, flagged: np.ndarray, communities: np.ndarray) -> "Verdicts":
        return cls(scores.astype(float), flagged.astype(np.int64), communities.astype(np.int64))


class Fitted(NamedTuple):
    """An emission over the rows in input order, with its parameters."""

    emission: Product
    parameters: list[Any]


@dataclass(frozen=True, eq=False, kw_only=True)
class Outcome:
    """
    Attributes
    ----------
    findings : (n_nodes,) values of `explanation.Finding`
    views : (n_nodes, 3) the community from 1 that own data, links and edge data point to, or 0;
        None for a method that does not weigh views
    affinity : how much likelier than chance a link is, for two arrays of communities from 0
    doubts : those of the notes that say how far the ranking can be trusted
    too_heavy : (n_edges,) whether an edge's score comes from its weight
    tie_orders : for nodes and for edges, what equal scores are ranked by; else by input order
    iteration_seconds : the mean time of an iteration on the whole graph
    """

    nodes: Verdicts
    edges: Verdicts
    findings: np.ndarray
    n_communities: int
    converged: bool
    n_iter: int
    node_model: Fitted
    edge_model: Fitted
    iteration_seconds: float
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    learnt: dict[str, Any] = field(default_factory=dict)
    views: np.ndarray | None = None
    affinity: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    too_heavy: np.ndarray | None = None
    tie_orders: tuple[np.ndarray | None, np.ndarray | None] = (None, None)

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "node_data": self.node_model.emission.describe(self.node_model.parameters),
            "edge_data": self.edge_model.emission.describe(self.edge_model.parameters),
            **self.learnt,
        }
