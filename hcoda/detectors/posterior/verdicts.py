"""From the averaged scores to flags, findings and notes, in the order of the input."""

from typing import NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.detectors.cut import highest_untied, outlier_count
from hcoda.detectors.posterior.calibration import as_a_minority
from hcoda.detectors.posterior.combining import has_rows_alone, node_odds, own_edge_odds
from hcoda.detectors.posterior.ensemble import Ensemble
from hcoda.detectors.posterior.groups.candidates import Candidate
from hcoda.detectors.posterior.model import (
    ALL_NONE,
    HYPOTHESES,
    LINKS_NONE,
    LINKS_OTHER,
    NORMAL,
    OWN_NONE,
)
from hcoda.detectors.posterior.ordering import Ordered
from hcoda.detectors.posterior.problem import Evidence, Problem
from hcoda.detectors.posterior.scoring import Scored, either, has_data
from hcoda.explaining.explanation import Finding
from hcoda.explaining.terms import noun_for
from hcoda.graph import Graph
from hcoda.outcome import Conduct, Fitted, Group, Outcome, Verdicts
from hcoda.parts.profile import Profile
from hcoda.wording import counted

# For each hypothesis.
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
# A flagged node with a lower probability than this only fills the share.
_STANDS_OUT = 0.2
_DECIMALS = 4
# Below this agreement, the user is told that the ranking depends on the seed.
_UNSTABLE = 0.8


class Fit(NamedTuple):
    """All that the steps of a fit found, in canonical order."""

    ensemble: Ensemble
    problem: Problem
    conduct: Conduct | None
    profile: Profile
    groups: list[Candidate]


def outcome_of(
    found: Fit, given: Graph, ordered: Ordered, contamination: float | str, notes: list[str]
) -> Outcome:
    ensemble, problem, conduct = found[:3]
    best, graph, model = ensemble.best, ordered.graph, ensemble.best.model
    findings = np.array(_FINDINGS, np.uint8)[_true_to_the_links(best, graph)]
    scores = node_odds(best, findings, conduct, found.profile, graph)
    nodes = _verdicts(scores, best.views[:, 3], ordered.nodes, contamination)
    findings = findings[ordered.nodes]
    findings[(nodes.labels == 1) & (nodes.scores < np.log(_STANDS_OUT / (1 - _STANDS_OUT)))] = (
        Finding.NOTHING
    )
    own_odds = own_edge_odds(conduct, graph)
    of_ends = best.edge_scores + np.log(max(best.trust, 1e-3))
    edges = _verdicts(
        threads.by_rows(either, of_ends, own_odds),
        best.edge_communities,
        ordered.edges,
        contamination,
    )
    stands_alone = ((own_odds > (-np.inf if conduct else 0)) & (own_odds > of_ends))[ordered.edges]
    doubted = (nodes.scores > 0) | (nodes.labels == 1)
    noise = zip(("any community", "no community"), model.noise.tolist(), strict=True)
    doubts = (
        *tie_note(nodes.labels, contamination),
        *_doubts(ensemble, has_rows_alone(conduct, graph)),
    )
    groups, node_groups = _named(found.groups, given, ordered.nodes)
    evidence = problem.evidence_of(ordered.nodes, ordered.edges)
    return Outcome(
        nodes=nodes,
        edges=edges,
        findings=findings,
        views=_views(best, ordered, evidence, findings * doubted),
        affinity=model.affinity.of,
        stands_alone=stands_alone,
        conduct=conduct and conduct.take(ordered.nodes, ordered.edges),
        groups=groups,
        node_groups=node_groups,
        group_contrasts=tuple(group.contrast for group in found.groups),
        profile=found.profile,
        tie_orders=(ordered.nodes, ordered.edges),
        n_communities=model.n_communities,
        converged=best.converged,
        n_iter=best.n_iter,
        node_model=Fitted(evidence.nodes, model.node_parameters),
        edge_model=Fitted(evidence.edges, model.edge_parameters),
        iteration_seconds=best.iteration_seconds,
        notes=(*notes, *_no_evidence_note(best, nodes), *doubts),
        doubts=doubts,
        learnt={
            "community_shares": model.sizes.tolist(),
            "affinity": _affinity_of_blocks(best),
            "cohesion": model.affinity.cohesion.tolist(),
            "weight_class_bounds": evidence.weight_bounds.tolist(),
            "hypothesis_priors": dict(zip(HYPOTHESES, model.priors.tolist(), strict=True)),
            "edge_noise": dict(noise),
            "log_evidence": best.log_evidence,
            "fits_averaged": ensemble.n_fits,
            "agreement": ensemble.agreement,
            "trust_in_communities": best.trust,
            "role_sizes": np.bincount(conduct.roles).tolist() if conduct else [],
        },
    )


def _named(
    found: list[Candidate], graph: Graph, places: np.ndarray
) -> tuple[tuple[Group, ...], np.ndarray]:
    ranks, groups = np.zeros(graph.n_nodes, np.int32), []
    for rank, candidate in enumerate(found, 1):
        ranks[candidate.members] = rank
    ranks = ranks[places]
    for rank, candidate in enumerate(found, 1):
        members = np.flatnonzero(ranks == rank)
        description = f"{len(members):,} {noun_for(graph, members[0])}s that {candidate.predicate}."
        groups.append(
            Group(
                rank, round(float(candidate.score), 1), description, tuple(graph._ids_of(members))
            )
        )
    return tuple(groups), ranks


def _verdicts(
    scores: np.ndarray, communities: np.ndarray, places: np.ndarray, contamination: float | str
) -> Verdicts:
    # Rounding makes ties of what differs by the order of a sum alone.
    scores = threads.taken(as_a_minority(scores).round(_DECIMALS), places)
    return Verdicts.of(
        scores, flagged_by(scores, contamination), threads.taken(communities, places) + 1
    )


def flagged_by(scores: np.ndarray, contamination: float | str) -> np.ndarray:
    if isinstance(contamination, str):
        return scores > 0
    return highest_untied(scores, outlier_count(contamination, len(scores)))


def _true_to_the_links(best: Scored, graph: Graph) -> np.ndarray:
    """Links that all go to one community are not mixed, whatever the marginals make of them."""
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


def _views(best: Scored, ordered: Ordered, evidence: Evidence, findings: np.ndarray) -> np.ndarray:
    """Own data, links and edge data, from 1; 0 where a view has no evidence or fits nothing."""
    graph, pointed = ordered.graph, best.views[ordered.nodes] + 1
    views = pointed[:, :3]
    own, links, carried = views.T
    own *= evidence.nodes.tells_apart & has_data(graph.node_data)[ordered.nodes]
    own[np.isin(findings, (Finding.OWN_NONE, Finding.ALL_NONE))] = 0
    links[:] = np.where(findings == Finding.LINKS_OTHER, pointed[:, 4], links)
    links[np.isin(findings, (Finding.LINKS_NONE, Finding.ALL_NONE))] = 0
    carried[(findings == Finding.EDGES_NONE) | (not evidence.edges.tells_apart)] = 0
    views[graph.degrees[ordered.nodes] == 0, 1:] = 0
    return views


def _affinity_of_blocks(best: Scored) -> list:
    """The last block, of the small communities, is left out where it has none."""
    affinity = best.model.affinity
    shown = min(affinity.n_blocks + 1, best.model.n_communities)
    return affinity.between[:, :shown, :shown].tolist()


def _no_evidence_note(best: Scored, nodes: Verdicts) -> list[str]:
    if best.model.priors[1:].any() or np.ptp(nodes.scores):
        return []
    return ["With no data and no communities in its links, no node can be an outlier."]


def tie_note(flagged: np.ndarray, contamination: float | str) -> list[str]:
    wanted = 0 if isinstance(contamination, str) else outlier_count(contamination, len(flagged))
    if (missing := wanted - int(flagged.sum())) <= 0:
        return []
    return [f"Scores tie at the cut, so {counted(missing, 'node')} of the share went unflagged."]


def convergence_note(converged: bool, n_iter: int) -> list[str]:
    if converged:
        return []
    rounds = counted(n_iter, "iteration")
    return [f"The fit did not converge in {rounds}, so its communities are approximate."]


def _doubts(ensemble: Ensemble, by_rows_alone: bool) -> list[str]:
    best, notes = ensemble.best, []
    if best.trust < 1:
        basis = "their rows" if by_rows_alone else "how rare their columns and links are"
        how = "partly " if best.trust else ""
        notes.append(f"The communities fit this graph poorly, so nodes are ranked {how}by {basis}.")
    notes += convergence_note(best.converged, best.n_iter)
    if best.trust and ensemble.agreement is not None and ensemble.agreement < _UNSTABLE:
        notes.append(
            f"The ranking depends on the seed: it averages {ensemble.n_fits} fits, whose two "
            f"halves share {ensemble.agreement:.0%} of their top nodes."
        )
    return notes
