"""What the best fit says of each node: its likeliest finding, and where its three views point."""

import numpy as np

from hcoda.graph import Graph
from hcoda.posterior.ordering import Ordered
from hcoda.posterior.signals.community.model import (
    ALL_NONE,
    LINKS_NONE,
    LINKS_OTHER,
    NORMAL,
    OWN_NONE,
)
from hcoda.posterior.signals.community.problem import Observations
from hcoda.posterior.signals.community.scoring import Scored
from hcoda.report.explaining.explanation import Finding

# The finding that is reported for each of `model.HYPOTHESES`.
_FINDINGS = (
    Finding.NOTHING,
    Finding.OWN_OTHER,
    Finding.OWN_NONE,
    Finding.EDGES_OTHER,
    Finding.EDGES_NONE,
    Finding.LINKS_OTHER,
    Finding.LINKS_NONE,
    Finding.ALL_NONE,
)


def findings_of(best: Scored, graph: Graph) -> np.ndarray:
    return np.array(_FINDINGS, np.uint8)[_checked_hypotheses(best, graph)]


def _checked_hypotheses(best: Scored, graph: Graph) -> np.ndarray:
    """The nodes' hypotheses, corrected where all of a node's neighbours are in one community.

    Such links should not be reported as mixed. They are normal if that is the node's own community,
    and otherwise go into another. That community is written to `best.views`, in place.
    """
    homes, hypotheses = best.views[:, 3], best.hypotheses.copy()
    lowest, highest = np.full(graph.n_nodes, homes.max()), np.zeros(graph.n_nodes, homes.dtype)
    is_asked, homes = np.isin(hypotheses, (LINKS_OTHER, LINKS_NONE, ALL_NONE)), homes.copy()
    for near, far in (graph.edges.T, graph.edges.T[::-1]):
        asked = np.flatnonzero(is_asked[near])
        near, theirs = near[asked], homes[far[asked]]
        np.minimum.at(lowest, near, theirs)
        np.maximum.at(highest, near, theirs)
    is_single = lowest == highest
    of_links = is_single & np.isin(hypotheses, (LINKS_OTHER, LINKS_NONE))
    hypotheses[of_links] = np.where(lowest == homes, NORMAL, LINKS_OTHER)[of_links]
    hypotheses[is_single & (hypotheses == ALL_NONE)] = OWN_NONE
    best.views[of_links, 4] = lowest[of_links]
    return hypotheses


def views_of(
    best: Scored, ordered: Ordered, observed: Observations, findings: np.ndarray
) -> np.ndarray:
    """The community, from 1, that each node's own data, links and edge data point to.

    It is 0 where a view has no evidence or fits no community.
    """
    graph, pointed = ordered.graph, best.views[ordered.nodes] + 1
    views = pointed[:, :3]
    own, links, carried = views.T
    own *= observed.nodes.tells_apart & graph.node_data.has_any()[ordered.nodes]
    own[np.isin(findings, (Finding.OWN_NONE, Finding.ALL_NONE))] = 0
    links[:] = np.where(findings == Finding.LINKS_OTHER, pointed[:, 4], links)
    links[np.isin(findings, (Finding.LINKS_NONE, Finding.ALL_NONE))] = 0
    carried[(findings == Finding.EDGES_NONE) | (not observed.edges.tells_apart)] = 0
    views[graph.degrees[ordered.nodes] == 0, 1:] = 0
    return views
