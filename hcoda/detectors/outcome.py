"""What a method hands back to the base class."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hcoda.emissions.base import Product

_THINNING = 61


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
    affinity : (k, k) how much likelier than chance a link between two communities is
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
    learnt: dict[str, Any] = field(default_factory=dict)
    views: np.ndarray | None = None
    affinity: np.ndarray | None = None

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "node_data": self.node_model.emission.describe(self.node_model.parameters),
            "edge_data": self.edge_model.emission.describe(self.edge_model.parameters),
            **self.learnt,
        }


def outlier_count(share: float, n_rows: int) -> int:
    """round(r · n), halves going up."""
    return int(share * n_rows + 0.5)


def highest(scores: np.ndarray, count: int) -> np.ndarray:
    """A mask of `highest_rows`."""
    flagged = np.zeros(len(scores), bool)
    flagged[highest_rows(scores, count)] = True
    return flagged


def highest_rows(scores: np.ndarray, count: int) -> np.ndarray:
    """Where the `count` highest scores are, ties going by input order. Selects; does not sort."""
    if count <= 0:
        return np.empty(0, np.int64)
    candidates = _candidates(scores, count)
    values = scores[candidates]
    cut = np.partition(values, len(values) - count)[len(values) - count]
    above = candidates[values > cut]
    return np.concatenate([above, candidates[values == cut][: count - len(above)]])


def _candidates(scores: np.ndarray, count: int) -> np.ndarray:
    """Rows that include the highest: those above a bound guessed from a thin slice of them."""
    some = scores[::_THINNING]
    expected = count / _THINNING
    rank = int(expected + 4 * expected**0.5) + 4
    if rank < len(some):
        candidates = np.flatnonzero(scores >= np.partition(some, -rank)[-rank])
        if len(candidates) >= count:
            return candidates
    return np.arange(len(scores))
