"""From a graph to an outcome."""

from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from hcoda import memory, progress
from hcoda.compute import threads
from hcoda.detectors.posterior.behaviour.direction import runs_one_way
from hcoda.detectors.posterior.behaviour.judging import judge_rows
from hcoda.detectors.posterior.choosing import choose_starts
from hcoda.detectors.posterior.ensemble import Ensemble, average, most_fits
from hcoda.detectors.posterior.groups.ranking import find_groups
from hcoda.detectors.posterior.ordering import in_canonical_order
from hcoda.detectors.posterior.preprocessing import preprocess
from hcoda.detectors.posterior.problem import Problem, emission_for, read_evidence
from hcoda.detectors.posterior.profiling import profile_of
from hcoda.detectors.posterior.redundancy import clique_evidence, count_triangles, exponent_levels
from hcoda.detectors.posterior.relevance import Relevance, relevance
from hcoda.detectors.posterior.scoring import Scored, score
from hcoda.detectors.posterior.selection import Trial
from hcoda.detectors.posterior.start import Space, begin
from hcoda.detectors.posterior.verdicts import Fit, outcome_of
from hcoda.detectors.starts.sampling import Sample, sample
from hcoda.detectors.starts.search import Search, stream
from hcoda.emissions.columns import varies
from hcoda.graph import Graph
from hcoda.outcome import Conduct, Outcome
from hcoda.parts.attributes import Attributes
from hcoda.wording import listed

_SAMPLE_NODES = 20_000
_WIDEST_SEARCHED = 48
_ITERATIONS_BEFORE_CLIQUES = 3
_ITERATIONS_OF_OTHERS = 7
# On the mean change of a node's marginal in a sweep.
_TOLERANCE = 5e-4


class Settings(NamedTuple):
    node_model: str
    edge_model: str
    max_iter: int
    contamination: float | str
    search: Search


def fit_posterior(given: Graph, settings: Settings) -> Outcome:
    _require_memory(given)
    progress.report("Preparing")
    ordered = in_canonical_order(given)
    conduct = judge_rows(ordered.graph)
    graph, notes = _with_modelled_columns(ordered.graph, settings, conduct is not None)
    space, part, problem, triangles = _pose(graph, settings, notes)
    problem, ensemble = _fit_communities(graph, space, part, problem, triangles, conduct, settings)
    if settings.search.n_communities == "auto" and ensemble.best.model.n_communities == 1:
        notes.append("No communities were found, so only data that is unusual overall stands out.")
    profile, adjacency = threads.together(
        lambda: profile_of(ordered.graph, triangles, space), lambda: space.adjacency
    )
    communities = ensemble.best.views[:, 3]
    groups = find_groups(ordered.graph, adjacency, triangles, profile, communities, conduct)
    found = Fit(ensemble, problem, conduct, profile, groups)
    return outcome_of(found, given, ordered._replace(graph=graph), settings.contamination, notes)


def _fit_communities(
    graph: Graph,
    space: Space,
    part: Sample | None,
    problem: Problem,
    triangles: np.ndarray,
    conduct: Conduct | None,
    settings: Settings,
) -> tuple[Problem, Ensemble]:
    searched, own = _projected(problem, space), problem.evidence.nodes
    problem, starts = choose_starts(
        space,
        part,
        searched,
        triangles,
        settings.search,
        settings.max_iter,
        conduct.roles if conduct else None,
    )
    problem, is_projected = problem.with_nodes(own), searched.evidence.nodes is not own
    fit = partial(_converge, graph, space, problem, settings.max_iter, is_projected)
    best = next(starts)
    most = most_fits(graph, best.model.n_communities)
    return problem, average(
        chain([best], starts), fit, most, conduct.node_odds if conduct else -np.inf
    )


def _require_memory(graph: Graph) -> None:
    sides = (graph.node_data, graph.edge_data)
    cells = sum(40 * data.measurements.size + 80 * len(data.counts.values) for data in sides)
    cells += sum(40 * data.categories.size for data in sides)
    needed = 350 * graph.n_nodes + 300 * graph.n_edges + cells + 250 * len(graph._log or ())
    memory.require(needed, f"fitting {graph.n_nodes:,} nodes and {graph.n_edges:,} edges")


def _with_modelled_columns(
    graph: Graph, settings: Settings, is_log: bool
) -> tuple[Graph, list[str]]:
    node_data, notes = preprocess(graph.node_data, settings.node_model, "node")
    edge_data, edge_notes = preprocess(graph.edge_data, settings.edge_model, "edge")
    if is_log and settings.edge_model == "auto" and runs_one_way(graph):
        # Such a row's data depends on the ordered pair of its ends. Topics may still follow one.
        edge_data = Attributes(
            graph.n_edges, counts=edge_data.counts, count_names=edge_data.count_names
        )
    return graph._with_data(node_data, edge_data), notes + edge_notes


def _pose(
    graph: Graph, settings: Settings, notes: list[str]
) -> tuple[Space, Sample | None, Problem, np.ndarray]:
    """The graph and any sample of it with only the columns that bear on the links, for the starts;
    the problem, which has all; and each edge's triangles."""
    # Only parameters carry over from a sample, and without data they do not place any node.
    has_data = graph.node_data.names or graph.edge_data.names
    part = sample(graph, _SAMPLE_NODES, stream(settings.search.seed, 0)) if has_data else None
    of_nodes, of_edges = relevance(part.graph if part else graph, np.random.default_rng(0))
    if unrelated := of_nodes.left_out(graph.node_data) + of_edges.left_out(graph.edge_data):
        notes.append(f"Unrelated to the links, so counted only where extreme: {listed(unrelated)}.")

    def narrowed(each: Graph) -> Graph:
        return each._with_data(of_nodes.of(each.node_data), of_edges.of(each.edge_data))

    space, *emissions = threads.together(
        lambda: Space(narrowed(graph)),
        lambda: emission_for(graph.node_data, settings.node_model, of_nodes),
        lambda: emission_for(graph.edge_data, settings.edge_model, of_edges),
        lambda: graph.degrees,
    )[:3]
    triangles = count_triangles(graph, space.adjacency)
    evidence = read_evidence(graph, exponent_levels(graph, triangles), *emissions)
    part = part and part._replace(graph=narrowed(part.graph))
    return space, part, Problem.of(space.schedule, evidence), triangles


def _projected(problem: Problem, space: Space) -> Problem:
    """For the search, very many measurements are replaced by their leading directions."""
    if len(space.graph.node_data.measurement_names) <= _WIDEST_SEARCHED:
        return problem
    data = Attributes(space.graph.n_nodes, measurements=space.own[:, varies(space.own)])
    every = Relevance(np.ones(len(data.names), bool), np.ones(0, bool))
    return problem.with_nodes(emission_for(data, "auto", every).take(space.schedule.nodes))


def _converge(
    graph: Graph,
    space: Space,
    problem: Problem,
    max_iter: int,
    is_projected: bool,
    start: Trial,
    is_best: bool,
) -> Scored:
    max_iter = max_iter if is_best else min(max_iter, _ITERATIONS_OF_OTHERS)
    evidence = problem.evidence
    run = begin(
        space,
        problem,
        start.labels,
        start.model.n_communities,
        None if is_projected else start.model,
    )
    space.make_room()
    run.model = run.model.completed(bool(evidence.edges))
    if len(tempered := np.flatnonzero((evidence.exponents < 1)[evidence.classes])):
        run.run(min(_ITERATIONS_BEFORE_CLIQUES, max_iter - 1), _TOLERANCE)
        exponents = evidence.exponents[evidence.classes[tempered]]
        affinities = run.expected_affinities(tempered)
        run.clique_odds[:] = clique_evidence(problem.schedule, tempered, exponents, affinities)
    return score(run.run(max_iter, _TOLERANCE), graph)
