"""Joins the odds from the communities, from a log's rows and from rare profiles."""

from dataclasses import replace

import numpy as np

from hcoda.detectors.posterior.rarity import RARITY_PRIOR, rarity_odds
from hcoda.detectors.posterior.scoring import Scored
from hcoda.detectors.posterior.weights import weight_odds
from hcoda.explaining.explanation import Finding
from hcoda.graph import Graph
from hcoda.outcome import Conduct
from hcoda.parts.aspects import DIRECTION, PARTNERS, REACH, REPEATS
from hcoda.parts.profile import Profile

Array = np.ndarray

# The highest log odds that an edge gets from the rows of its ends.
_BY_ITS_END = -1.0


def node_odds(
    best: Scored, findings: Array, conduct: Conduct | None, profile: Profile, graph: Graph
) -> Array:
    """It changes `findings` where the communities are not the reason. As far as those are not
    trusted, how rare each profile is takes their place, except in a log with no node data."""
    scores, by_rows_alone = best.scores, has_rows_alone(conduct, graph)
    if best.trust < 1:
        other = conduct.node_odds - 1 if conduct and by_rows_alone else rarity_odds(profile)
        scores, rest = best.trust * np.maximum(scores, -20), (1 - best.trust) * other
        findings[(rest > scores) | (best.trust < 0.5)] = Finding.RARE
        scores += rest
    if conduct is None:
        return scores
    scores = _within_roles(scores, conduct.roles)
    # Those that everyone relies on deal with all sorts, and in all ways, by their nature.
    is_mixed = np.isin(findings, (Finding.LINKS_NONE, Finding.EDGES_NONE))
    is_excused = conduct.is_relied_on[conduct.roles] & is_mixed
    scores = np.where(is_excused, np.minimum(scores, np.median(scores)), scores)
    by_rows = (conduct.node_odds > scores) | ((findings == Finding.RARE) & by_rows_alone)
    is_of_links = np.array(
        [test.kind in (REPEATS, PARTNERS, DIRECTION, REACH) for test in conduct.tests]
    )
    findings[by_rows] = np.where(is_of_links, Finding.ROW_LINKS, Finding.ROW_DATA)[
        conduct.node_tests[by_rows]
    ]
    return np.logaddexp.reduce([scores, conduct.node_odds, _in_the_bulk(profile, conduct)])


def own_edge_odds(conduct: Conduct | None, graph: Graph) -> Array:
    """Apart from the communities: by its weight, or by its rows and as one of an odd node's."""
    if conduct is None:
        return weight_odds(graph._weights)
    ends = (-np.logaddexp(-conduct.node_odds, -_BY_ITS_END))[graph.edges].max(axis=1)
    return np.logaddexp(conduct.edge_odds, ends)


def has_rows_alone(conduct: Conduct | None, graph: Graph) -> bool:
    return conduct is not None and not graph.node_data.names


def _within_roles(scores: Array, roles: Array) -> Array:
    """What a whole role does is not held against its members."""
    middles = np.array([np.median(scores[roles == role]) for role in range(roles.max() + 1)])
    return scores - np.maximum(middles - max(np.median(scores), -10), 0)[roles]


def _in_the_bulk(profile: Profile, conduct: Conduct) -> Array:
    """A profile that is rare in its role orders the nodes that fail no test, and flags none."""
    evidence = np.clip(rarity_odds(replace(profile, modes=conduct.roles)) - RARITY_PRIOR, -1, 2)
    middles = [np.median(conduct.node_odds[members]) for members in profile.kin()]
    return np.array(middles)[profile.modes] + evidence - 0.5
