"""From the last sweep's beliefs to scores, flags and reasons in input order."""

import numpy as np

from hcoda.detectors.explanation import EDGE_DATA, LINKS, NO_COMMUNITY, OWN_DATA, REASONS
from hcoda.detectors.outcome import Fitted, Outcome, Verdicts, highest, outlier_count
from hcoda.detectors.posterior.model import (
    ALL_NONE,
    EDGES_NONE,
    HYPOTHESES,
    LINKS_NONE,
    LINKS_OTHER,
    OWN_NONE,
)
from hcoda.detectors.posterior.problem import Evidence
from hcoda.detectors.posterior.propagation import Beliefs, Propagation

# For each hypothesis after "normal".
_REASONS = (OWN_DATA, NO_COMMUNITY, EDGE_DATA, NO_COMMUNITY, LINKS, LINKS, NO_COMMUNITY)
# The score of a graph in which no hypothesis but "normal" is possible.
_LOWEST_SCORE = -700.0


def outcome_of(
    run: Propagation, evidence: Evidence, contamination: float | str, notes: list[str]
) -> Outcome:
    model, schedule = run.model, run.problem.schedule
    beliefs, edge_scores, edge_communities = run.finish()
    likeliest = beliefs.chances.argmax(axis=1) + 1
    reasons = np.array([0, *map(REASONS.index, _REASONS)], np.uint8)[likeliest]
    views = _views(run, beliefs, likeliest)
    if not model.priors[1:].any():
        notes = [*notes, "With no data and no communities in its links, no node can be an outlier."]
    pooled = model.affinity.mean(axis=0)
    return Outcome(
        nodes=_verdicts(beliefs.scores, beliefs.homes, schedule.nodes, contamination),
        edges=_verdicts(edge_scores, edge_communities, schedule.edges, contamination),
        reasons=_restored(reasons, schedule.nodes),
        views=_restored(views, schedule.nodes),
        affinity=pooled,
        n_communities=model.n_communities,
        converged=bool(run.converged),
        n_iter=run.n_iter,
        node_model=Fitted(evidence.nodes, model.node_parameters),
        edge_model=Fitted(evidence.edges, model.edge_parameters),
        iteration_seconds=run.iteration_seconds,
        notes=tuple(notes),
        learnt={
            "community_shares": model.sizes.tolist(),
            "affinity": model.affinity.tolist(),
            "weight_class_bounds": evidence.weight_bounds.tolist(),
            "hypothesis_priors": dict(zip(HYPOTHESES, model.priors.tolist(), strict=True)),
            "edge_noise": dict(
                zip(("any community", "no community"), model.noise.tolist(), strict=True)
            ),
            "log_evidence": run.log_evidence,
        },
    )


def _verdicts(
    scores: np.ndarray, communities: np.ndarray, order: np.ndarray, contamination: float | str
) -> Verdicts:
    scores = np.maximum(_restored(scores, order), _LOWEST_SCORE)
    if isinstance(contamination, str):
        flagged = scores > 0
    else:
        flagged = highest(scores, outlier_count(contamination, len(scores)))
    return Verdicts.of(scores, flagged, _restored(communities, order) + 1)


def _views(run: Propagation, beliefs: Beliefs, likeliest: np.ndarray) -> np.ndarray:
    """Own data, links and edge data, from 1; 0 where a view has no evidence or fits nothing."""
    views = beliefs.views[:, :3] + 1
    own, links, carried = views.T
    odd = beliefs.scores > 0
    own[(odd & np.isin(likeliest, (OWN_NONE, ALL_NONE))) | ~run.own_ratios.any(axis=1)] = 0
    links[:] = np.where(odd & (likeliest == LINKS_OTHER), beliefs.views[:, 4] + 1, links)
    links[odd & np.isin(likeliest, (LINKS_NONE, ALL_NONE))] = 0
    carried[(odd & (likeliest == EDGES_NONE)) | (not run.problem.evidence.edges)] = 0
    views[np.diff(run.problem.schedule.indptr) == 0, 1:] = 0
    return views


def _restored(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    restored = np.empty_like(values)
    restored[order] = values
    return restored
