"""What a signal is given, and what it gives back. Nodes and edges are in canonical order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.graph.profile import Profile
from hcoda.models.initialization.restarts import Search
from hcoda.models.outcome import RowTests

Array = np.ndarray


class Settings(NamedTuple):
    """The detector's parameters, as the signals read them."""

    node_model: str
    edge_model: str
    max_iter: int
    contamination: float | str
    search: Search
    signals: tuple[str, ...]


@dataclass
class Context:
    """The graph, and what earlier signals found out about it. It holds none of their scores.

    Attributes
    ----------
    name_of : what the user calls a node
    log : a log's roles, from `rows`; None for any other graph
    communities, triangles, directions : from `community`: each node's community, each edge's
        triangles, and the leading directions of the nodes' data
    profile : from `rarity`
    """

    graph: Graph
    settings: Settings
    name_of: Callable[[int], str]
    log: RowTests | None = None
    adjacency: Adjacency = field(init=False)
    communities: Array = field(init=False)
    triangles: Array = field(init=False)
    directions: Array = field(init=False)
    profile: Profile = field(init=False)


class Planted(NamedTuple):
    """The signal's log odds if some `nodes` were outliers: of those, and of every other node."""

    nodes: Array
    odds: Array
    others: Array


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What one signal found.

    Attributes
    ----------
    log_factors : (n_nodes,) ln P(what was seen | outlier) − ln P(what was seen | normal)
    prior : the prior log odds of being the kind of outlier that the signal looks for
    trust : from 0 to 1, the signal's estimate of its reliability on this graph; it tempers the BF
    findings : the `Finding` that is reported where this signal leads, for all nodes or for each
    remark : gives the explanation that follows such a node's name; by default that of the finding
    hints : (n_nodes,) weak evidence as z-scores, which adds up over the signals
    edge_odds, own_edge_odds : (n_edges,) the log odds that an edge is an outlier, given its ends,
        and given its own weight or rows
    planted : by kind, the signal's scores for outliers that it planted
    notes, doubts : sentences for the user. Doubts say how far the ranking can be trusted.
    details : whatever else the results need of this signal
    """

    log_factors: Array
    prior: float
    findings: Array | int
    trust: float = 1.0
    remark: Callable[[int], str] | None = None
    hints: Array | None = None
    edge_odds: Array | None = None
    own_edge_odds: Array | None = None
    planted: Mapping[str, Planted] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    details: Any = None

    def odds(self, log_factors: Array) -> Array:
        """The log of trust · prior odds · BF^trust, for these log Bayes factors."""
        return self.prior + np.log(max(self.trust, 1e-9)) + self.trust * log_factors
