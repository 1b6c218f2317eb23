"""Collects the candidate groups of all kinds and ranks them. A node is in at most one."""

from itertools import chain

import numpy as np

from hcoda import progress
from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.graph.profile import Profile
from hcoda.models.outcome import RowTests
from hcoda.posterior.signals.groups.candidates import FEWEST, Candidate
from hcoda.posterior.signals.groups.lockstep import lockstep
from hcoda.posterior.signals.groups.minorities import minorities
from hcoda.posterior.signals.groups.rings import rings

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
                said = candidate.predicate
                if shared:
                    said += f", counting {shared:,} in another group"
                kept.append(candidate._replace(members=free, predicate=said))
                is_taken[free] = True
    return sorted(kept, key=_by_score)[:_MOST]


def _by_score(candidate: Candidate) -> float:
    return -candidate.score
