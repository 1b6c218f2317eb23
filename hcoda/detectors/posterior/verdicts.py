"""From the last sweep's beliefs to scores, flags and findings in input order."""

import numpy as np

from hcoda.detectors.cut import highest, outlier_count
from hcoda.detectors.posterior.model import HYPOTHESES
from hcoda.detectors.posterior.problem import Evidence
from hcoda.detectors.posterior.propagation import Beliefs, Propagation
from hcoda.explaining.explanation import Finding
from hcoda.outcome import Fitted, Outcome, Verdicts

# For each hypothesis after "normal".
_FINDINGS = (
    Finding.OWN_OTHER,
    Finding.OWN_NONE,
    Finding.EDGES_OTHER,
    Finding.EDGES_NONE,
    Finding.LINKS_OTHER,
    Finding.LINKS_NONE,
    Finding.ALL_NONE,
)
# The score in a graph where no hypothesis but "normal" is possible.
_LOWEST_SCORE = -700.0


def outcome_of(
    run: Propagation, evidence: Evidence, contamination: float | str, notes: list[str]
) -> Outcome:
    model, schedule = run.model, run.problem.schedule
    beliefs, edge_scores, edge_communities = run.finish()
    nodes = _verdicts(beliefs.scores, beliefs.homes, schedule.nodes, contamination)
    findings = np.array(_FINDINGS, np.uint8)[beliefs.chances.argmax(axis=1)]
    doubted = (beliefs.scores > 0) | (nodes.labels[schedule.nodes] == 1)
    if not model.priors[1:].any():
        notes = [*notes, "With no data and no communities in its links, no node can be an outlier."]
    noise = zip(("any community", "no community"), model.noise.tolist(), strict=True)
    return Outcome(
        nodes=nodes,
        edges=_verdicts(edge_scores, edge_communities, schedule.edges, contamination),
        findings=_restored(findings, schedule.nodes),
        views=_restored(_views(run, beliefs, findings * doubted), schedule.nodes),
        affinity=model.affinity.mean(axis=0),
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
            "edge_noise": dict(noise),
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


def _views(run: Propagation, beliefs: Beliefs, findings: np.ndarray) -> np.ndarray:
    """Own data, links and edge data, from 1; 0 where a view has no evidence or fits nothing."""
    views = beliefs.views[:, :3] + 1
    (own, links, carried), evidence = views.T, run.problem.evidence
    own *= evidence.nodes.tells_apart
    own[np.isin(findings, (Finding.OWN_NONE, Finding.ALL_NONE)) | ~run.own_ratios.any(axis=1)] = 0
    links[:] = np.where(findings == Finding.LINKS_OTHER, beliefs.views[:, 4] + 1, links)
    links[np.isin(findings, (Finding.LINKS_NONE, Finding.ALL_NONE))] = 0
    carried[(findings == Finding.EDGES_NONE) | (not evidence.edges.tells_apart)] = 0
    views[np.diff(run.problem.schedule.indptr) == 0, 1:] = 0
    return views


def _restored(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    restored = np.empty_like(values)
    restored[order] = values
    return restored
