"""Collects the candidate groups of all kinds and ranks them. A node is in at most one."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from hcoda import progress
from hcoda.graph import Graph
from hcoda.graph.graph.adjacency import Adjacency
from hcoda.graph.profile import Profile
from hcoda.models.outcome import Contrast, RowTests
from hcoda.posterior.signals.groups.lockstep import lockstep
from hcoda.posterior.signals.groups.minorities import minorities
from hcoda.posterior.signals.groups.rings import rings

# The fewest members of a group.
FEWEST = 5
# A group has at most this share of the nodes.
LARGEST_SHARE = 0.1
# A strength is ordinary if the sets that reach it hold more than this share of the nodes.
_COMMON_SHARE = 0.15


class Candidate(NamedTuple):
    """A proposed group. `score` is in nats, and `predicate` completes "25 nodes that ..."."""

    members: np.ndarray
    score: float
    predicate: str
    contrast: Contrast | None
    is_ring: bool = False


def ordinary_strength(strengths: np.ndarray, sizes: np.ndarray, n_nodes: int) -> float:
    """The highest strength that sets with over `_COMMON_SHARE` of the nodes reach, or else 0.

    This is an empirical null: where many sets are dense or distinct, as teams of co-authors are,
    one more is not unusual. Callers require a group to have twice this strength.
    """
    order = np.argsort(-strengths, kind="stable")
    is_common = np.cumsum(sizes[order]) > _COMMON_SHARE * n_nodes
    return float(strengths[order][is_common.argmax()]) if is_common.any() else 0.0


# The most groups that are reported.
_MOST = 20
# A group is dropped as a duplicate if more than this share of its members is already taken.
_OVERLAP = 0.3


def find_groups(
    graph: Graph,
    adjacency: Adjacency,
    triangles: np.ndarray,
    profile: Profile,
    communities: np.ndarray,
    row_tests: RowTests | None,
) -> list[Candidate]:
    """The groups of all kinds, with the highest score first."""
    progress.report("Looking for unusual groups")
    connected = chain(rings(graph, adjacency, triangles, profile, communities), lockstep(graph))
    kept, is_taken = [], np.zeros(graph.n_nodes, bool)
    # Shared links or timing are stronger evidence than a profile, so those groups come first.
    for candidates in (connected, minorities(profile, communities, row_tests)):
        for candidate in sorted(candidates, key=_by_score):
            free = candidate.members[~is_taken[candidate.members]]
            if len(free) >= max((1 - _OVERLAP) * len(candidate.members), FEWEST):
                shared = len(candidate.members) - len(free)
                said = candidate.predicate + f", counting {shared:,} in another group" * bool(
                    shared
                )
                kept.append(candidate._replace(members=free, predicate=said))
                is_taken[free] = True
    return sorted(kept, key=_by_score)[:_MOST]


def _by_score(candidate: Candidate) -> float:
    return -candidate.score
