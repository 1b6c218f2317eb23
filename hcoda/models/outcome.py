"""What a fit found: detectors make it, and explanations read it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hcoda.graph.profile import Profile
from hcoda.models.distributions.base import Product


class Verdicts(NamedTuple):
    """For all nodes or all edges, in input order."""

    scores: np.ndarray
    labels: np.ndarray
    communities: np.ndarray

    @classmethod
    def of(cls, scores: np.ndarray, flagged: np.ndarray, communities: np.ndarray) -> "Verdicts":
        return cls(
            scores.astype(float, copy=False), flagged.astype(np.int64), communities.astype(np.int64)
        )


# How a node's rows can depart from what is expected of them.
HIGH, LOW, UNUSUAL, EXTREME = "high", "low", "unusual", "extreme"


class Test(NamedTuple):
    """`kind` and `name` are those of a `RowFeature`. `side` is 0 to send and 1 to receive."""

    kind: str
    name: str
    side: int
    shape: str


class RowTests(NamedTuple):
    """What the rows of a log show.

    Attributes
    ----------
    node_odds, edge_odds : the log odds that its rows are odd
    node_tests, edge_tests : the index in `tests` of the test with the highest odds
    roles : (n_nodes,) from 0
    minorities : (n_nodes,) from 0, the dissolved small role that a node was in; else -1
    is_relied_on : (roles,) whether other nodes depend on the role, as people do on shops
    """

    node_odds: np.ndarray
    node_tests: np.ndarray
    edge_odds: np.ndarray
    edge_tests: np.ndarray
    tests: tuple[Test, ...]
    roles: np.ndarray
    minorities: np.ndarray
    is_relied_on: np.ndarray

    def take(self, nodes: np.ndarray, edges: np.ndarray) -> "RowTests":
        taken: dict[str, Any] = {
            name: getattr(self, name)[edges if name.startswith("edge") else nodes]
            for name in self._fields
            if name not in ("tests", "is_relied_on")
        }
        return self._replace(**taken)


class Contrast(NamedTuple):
    """A case's values and the usual ones, for comparison. `time_unit` is set for times."""

    name: str
    ours: np.ndarray
    usual: np.ndarray
    time_unit: str | None = None


@dataclass(frozen=True)
class Group:
    """Nodes that are unusual together. `str()` gives the description.

    Attributes
    ----------
    rank : 1 is the most unusual; it is also the group's number in nodes.csv
    score : the evidence for it, in nats
    members : their ids, in the graph's order
    """

    rank: int
    score: float
    description: str
    members: tuple[str, ...] = field(repr=False)

    @property
    def size(self) -> int:
        return len(self.members)

    def __str__(self) -> str:
        return self.description


class Likeness(NamedTuple):
    """The known cases and the features that a ranking by known cases was computed from.

    Attributes
    ----------
    outliers, normal : the known nodes
    points : (features, n_nodes) in the order of the profile, whose features come first
    weights : (features,) how strongly each indicates an outlier
    """

    outliers: np.ndarray
    normal: np.ndarray
    points: np.ndarray
    weights: np.ndarray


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
    signals, leaders : by name, each signal's log Bayes factors; and (n_nodes,) the strongest signal
    remark : gives a node's explanation by a signal (an index, by default the strongest), or None
    sensitivity : by kind, the share of planted outliers that would reach the top 1%
    views : (n_nodes, 3) the community from 1 that own data, links and edge data point to, or 0;
        None for a method that does not weigh views
    affinity : how much likelier than chance a link is, for two arrays of communities from 0
    doubts : those of the notes that say how far the ranking can be trusted
    stands_alone : (n_edges,) whether an edge's score comes from its weight, or from a log's rows
    tie_orders : for nodes and for edges, what equal scores are ranked by; else by input order
    row_tests : of a log's rows
    node_groups, group_contrasts : (n_nodes,) its group's rank, or 0; and what sets each group apart
    profile : with the nodes in the order of `tie_orders`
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
    signals: dict[str, np.ndarray] = field(default_factory=dict)
    leaders: np.ndarray | None = None
    remark: Callable[..., str | None] | None = None
    sensitivity: dict[str, float] = field(default_factory=dict)
    views: np.ndarray | None = None
    affinity: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    stands_alone: np.ndarray | None = None
    tie_orders: tuple[np.ndarray | None, np.ndarray | None] = (None, None)
    row_tests: RowTests | None = None
    groups: tuple[Group, ...] = ()
    node_groups: np.ndarray | None = None
    group_contrasts: tuple[Contrast | None, ...] = ()
    profile: Profile | None = None
    likeness: Likeness | None = None

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            "node_data": self.node_model.emission.describe(self.node_model.parameters),
            "edge_data": self.edge_model.emission.describe(self.edge_model.parameters),
            **self.learnt,
        }
