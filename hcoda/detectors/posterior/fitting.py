"""From a graph to an outcome: starts, the choice of K, and the final run."""

from typing import NamedTuple

import numpy as np

from hcoda import progress
from hcoda.detectors.adjacency import Adjacency
from hcoda.detectors.clustering import kmeans
from hcoda.detectors.outcome import Outcome
from hcoda.detectors.posterior.detector import PosteriorHCODA
from hcoda.detectors.posterior.problem import Evidence, Problem, emission_for, read_evidence
from hcoda.detectors.posterior.propagation import Propagation
from hcoda.detectors.posterior.recasting import recast
from hcoda.detectors.posterior.redundancy import knot_evidence
from hcoda.detectors.posterior.relevance import relevance
from hcoda.detectors.posterior.start import begin, point_sets
from hcoda.detectors.posterior.verdicts import outcome_of
from hcoda.detectors.sampling import sample
from hcoda.detectors.search import resolve_seed, search, stream
from hcoda.emissions.blocks import listed
from hcoda.graph import Graph

_SAMPLE_NODES = 20_000
_TRIAL_ITERATIONS = 15
_ITERATIONS_BEFORE_KNOTS = 3
# On the mean change of a node's belief in a sweep.
_TRIAL_TOLERANCE = 2e-3
_TOLERANCE = 5e-4

# A further community must be at least this share as clear as those before it.
_CLARITY = 0.55
_LEAST_ENTROPY = 0.03
# What an emission's parameter adds to the coupling by fitting noise, in nats.
_OVERFIT = 0.2


class Trial(NamedTuple):
    run: Propagation
    coupling: float


def fit_posterior(detector: PosteriorHCODA, graph: Graph) -> Outcome:
    seed = resolve_seed(detector.random_state)
    progress.report("Preparing")
    node_data, notes = recast(graph.node_data, detector.node_model, "node")
    edge_data, edge_notes = recast(graph.edge_data, detector.edge_model, "edge")
    graph, notes = graph._with_data(node_data, edge_data), notes + edge_notes
    # Only parameters carry over from a sample, and without data they do not place any node.
    has_data = node_data.names or edge_data.names
    part = sample(graph, _SAMPLE_NODES, stream(seed, 0)) if has_data else None
    piece = part.graph if part else graph
    of_nodes, of_edges = relevance(piece, stream(seed, 3))
    if unrelated := of_nodes.left_out(node_data) + of_edges.left_out(edge_data):
        names = listed(unrelated, quote=str)
        notes.append(f"Unrelated to the links, so counted only where extreme: {names}.")
    adjacency = Adjacency.of(graph.edges, graph.n_nodes)
    evidence = read_evidence(
        graph,
        adjacency,
        emission_for(node_data, detector.node_model, of_nodes),
        emission_for(edge_data, detector.edge_model, of_edges),
    )
    piece = piece._with_data(of_nodes.of(piece.node_data), of_edges.of(piece.edge_data))
    if part is None:
        run = _search(detector, piece, evidence, seed)
    else:
        model = _search(detector, piece, evidence.take(part.nodes, part.edges), seed).model
        detector._require_memory(graph, model.n_communities)
        run = Propagation(Problem.of(graph, adjacency, evidence), model)

    run.model, run.n_iter = run.model.completed(bool(evidence.edges)), 0
    if (evidence.tempers < 1).any():
        run.run(min(_ITERATIONS_BEFORE_KNOTS, detector.max_iter - 1), _TOLERANCE)
        tempers, affinity = evidence.tempers[evidence.classes], run.model.affinity.mean(axis=0)
        knots = knot_evidence(graph, adjacency, tempers, run.memberships(), affinity)
        run.knots[:] = knots[run.problem.schedule.nodes]
        del tempers, knots
    del adjacency
    run.run(detector.max_iter, _TOLERANCE)
    if detector.n_communities == "auto" and run.model.n_communities == 1:
        notes.append("No communities were found, so only data that is unusual overall stands out.")
    return outcome_of(run, evidence, detector.contamination, notes)


def _search(detector: PosteriorHCODA, graph: Graph, evidence: Evidence, seed: int) -> Propagation:
    adjacency = Adjacency.of(graph.edges, graph.n_nodes)
    problem = Problem.of(graph, adjacency, evidence)
    order = problem.schedule.nodes
    choices = [points[order] for points in point_sets(graph, adjacency, stream(seed, 1))]

    def attempt(n_communities: int, number: int) -> Trial:
        rng = stream(seed, 2, n_communities, number)
        labels = kmeans(choices[number % len(choices)], n_communities, rng) - 1
        with progress.listening(lambda *_: None):
            run = begin(problem, labels, n_communities)
            run.run(min(_TRIAL_ITERATIONS, detector.max_iter), _TRIAL_TOLERANCE)
        return Trial(run, run.coupling())

    return search(
        detector.n_communities,
        graph,
        detector.n_init,
        attempt,
        lambda trial: trial.run.log_evidence,
        lambda trial, best: _improves(trial, best, graph),
    ).run


def _improves(trial: Trial, best: Trial, graph: Graph) -> bool:
    """Whether more communities are worth having.

    More of them always fit skewed or correlated data better. They count only if the links bear
    them out, and about as clearly, for the entropy that they add, as the communities so far.
    """
    evidence, count = trial.run.problem.evidence, trial.run.model.n_communities
    added = count - best.run.model.n_communities
    n_parameters = evidence.nodes.n_parameters + evidence.edges.n_parameters
    if not graph.n_edges:
        cost = added * (n_parameters + 1) * np.log(graph.n_nodes) / 2
        return bool(trial.run.log_evidence - best.run.log_evidence > cost)
    # BIC's charge for a row of affinities and a few shares.
    cost = added * ((count + 4) * np.log(graph.n_edges + 1) / 2 + _OVERFIT * n_parameters)
    before, after = (_entropy(t.run.model.reach) for t in (best, trial))
    as_clear = best.coupling * max(after - before, _LEAST_ENTROPY) / before if before else 0
    return bool(trial.coupling - best.coupling > max(cost, _CLARITY * as_clear))


def _entropy(shares: np.ndarray) -> float:
    return float(-(shares * np.log(shares)).sum())
