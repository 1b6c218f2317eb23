"""From a graph to an outcome: starts, the choice of K, and the final run."""

from typing import NamedTuple

import numpy as np

from hcoda import memory, progress
from hcoda.compute.padded import width_for
from hcoda.detectors.posterior.preprocessing import preprocess
from hcoda.detectors.posterior.problem import Evidence, Problem, emission_for, read_evidence
from hcoda.detectors.posterior.propagation import Propagation
from hcoda.detectors.posterior.redundancy import clique_evidence
from hcoda.detectors.posterior.relevance import relevance
from hcoda.detectors.posterior.start import begin, point_sets
from hcoda.detectors.posterior.verdicts import outcome_of
from hcoda.detectors.starts.clustering import kmeans
from hcoda.detectors.starts.sampling import Sample, sample
from hcoda.detectors.starts.search import Search, best_run, stream
from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.outcome import Outcome
from hcoda.wording import listed

_SAMPLE_NODES = 20_000
_TRIAL_ITERATIONS = 15
_ITERATIONS_BEFORE_CLIQUES = 3
# On the mean change of a node's belief in a sweep.
_TRIAL_TOLERANCE = 2e-3
_TOLERANCE = 5e-4

# A further community must be at least this share as clear as those before it.
_CLARITY = 0.55
_LEAST_ENTROPY = 0.03
# What an emission's parameter adds to the coupling by fitting noise, in nats.
_OVERFIT = 0.2


class Settings(NamedTuple):
    node_model: str
    edge_model: str
    max_iter: int
    contamination: float | str
    search: Search


class Trial(NamedTuple):
    run: Propagation
    coupling: float


def fit_posterior(graph: Graph, settings: Settings) -> Outcome:
    _require_memory(graph, settings.search.fewest, settings.search.n_init)
    progress.report("Preparing")
    graph, notes = _with_modelled_columns(graph, settings)
    trial = _trial_graph(graph, settings.search.seed)
    evidence, trial, unrelated = _test_columns(graph, trial, settings)
    run = _best_start(graph, trial, evidence, settings)
    _converge(run, graph, evidence, settings.max_iter)
    if unrelated:
        notes.append(f"Unrelated to the links, so counted only where extreme: {listed(unrelated)}.")
    if settings.search.n_communities == "auto" and run.model.n_communities == 1:
        notes.append("No communities were found, so only data that is unusual overall stands out.")
    return outcome_of(run, evidence, settings.contamination, notes)


def _require_memory(graph: Graph, n_communities: int, n_init: int) -> None:
    row = 4 * width_for(n_communities + 1)
    sides = (graph.node_data, graph.edge_data)
    cells = sum(16 * data.measurements.size + 60 * len(data.counts.values) for data in sides)
    cells += sum(40 * data.categories.size for data in sides)
    runs = 1 if any(data.names for data in sides) else n_init + 2
    needed = runs * (graph.n_nodes * (4 * row + 130) + graph.n_edges * (5 * row + 70)) + cells
    memory.require(needed, f"fitting {graph.n_nodes:,} nodes and {graph.n_edges:,} edges")


def _with_modelled_columns(graph: Graph, settings: Settings) -> tuple[Graph, list[str]]:
    node_data, notes = preprocess(graph.node_data, settings.node_model, "node")
    edge_data, edge_notes = preprocess(graph.edge_data, settings.edge_model, "edge")
    return graph._with_data(node_data, edge_data), notes + edge_notes


def _trial_graph(graph: Graph, seed: int) -> Sample:
    """What starts are tried on: a sample of a large graph, or else all of it."""
    # Only parameters carry over from a sample, and without data they do not place any node.
    has_data = graph.node_data.names or graph.edge_data.names
    part = sample(graph, _SAMPLE_NODES, stream(seed, 0)) if has_data else None
    return part or Sample(graph, np.arange(graph.n_nodes), np.arange(graph.n_edges))


def _test_columns(
    graph: Graph, trial: Sample, settings: Settings
) -> tuple[Evidence, Sample, tuple[str, ...]]:
    """The evidence, the trial graph with only the columns that bear on the links, and the rest."""
    of_nodes, of_edges = relevance(trial.graph, stream(settings.search.seed, 3))
    evidence = read_evidence(
        graph,
        Adjacency.of(graph.edges, graph.n_nodes),
        emission_for(graph.node_data, settings.node_model, of_nodes),
        emission_for(graph.edge_data, settings.edge_model, of_edges),
    )
    kept = of_nodes.of(trial.graph.node_data), of_edges.of(trial.graph.edge_data)
    unrelated = of_nodes.left_out(graph.node_data) + of_edges.left_out(graph.edge_data)
    return evidence, trial._replace(graph=trial.graph._with_data(*kept)), unrelated


def _best_start(graph: Graph, trial: Sample, evidence: Evidence, settings: Settings) -> Propagation:
    if (trial.graph.n_nodes, trial.graph.n_edges) == (graph.n_nodes, graph.n_edges):
        return _search(trial.graph, evidence, settings)
    model = _search(trial.graph, evidence.take(trial.nodes, trial.edges), settings).model
    _require_memory(graph, model.n_communities, settings.search.n_init)
    return Propagation(Problem.of(graph, Adjacency.of(graph.edges, graph.n_nodes), evidence), model)


def _converge(run: Propagation, graph: Graph, evidence: Evidence, max_iter: int) -> None:
    run.model, run.n_iter = run.model.completed(bool(evidence.edges)), 0
    if (evidence.exponents < 1).any():
        run.run(min(_ITERATIONS_BEFORE_CLIQUES, max_iter - 1), _TOLERANCE)
        run.clique_odds[:] = clique_evidence(
            graph,
            Adjacency.of(graph.edges, graph.n_nodes),
            evidence.exponents[evidence.classes],
            run.memberships(),
            run.model.affinity.mean(axis=0),
        )[run.problem.schedule.nodes]
    run.run(max_iter, _TOLERANCE)


def _search(graph: Graph, evidence: Evidence, settings: Settings) -> Propagation:
    adjacency, seed = Adjacency.of(graph.edges, graph.n_nodes), settings.search.seed
    problem = Problem.of(graph, adjacency, evidence)
    order = problem.schedule.nodes
    choices = [points[order] for points in point_sets(graph, adjacency, stream(seed, 1))]

    def attempt(n_communities: int, number: int) -> Trial:
        rng = stream(seed, 2, n_communities, number)
        labels = kmeans(choices[number % len(choices)], n_communities, rng) - 1
        with progress.listening(lambda *_: None):
            run = begin(problem, labels, n_communities)
            run.run(min(_TRIAL_ITERATIONS, settings.max_iter), _TRIAL_TOLERANCE)
        return Trial(run, run.coupling())

    return best_run(
        settings.search,
        graph,
        attempt,
        lambda trial: trial.run.log_evidence,
        lambda trial: trial.run.model.sizes,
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
