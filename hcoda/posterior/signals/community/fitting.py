"""Fit the community model: prepare the graph, choose a start, and run EM from it."""

from typing import Any, NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.models.distributions.columns import varies
from hcoda.models.initialization.restarts import stream
from hcoda.models.initialization.sampling import Sample, sample
from hcoda.models.outcome import RowTests
from hcoda.posterior.evidence import Settings
from hcoda.posterior.signals.community.first_model import Coordinates, begin
from hcoda.posterior.signals.community.initialization import Starts
from hcoda.posterior.signals.community.model_selection import Trial
from hcoda.posterior.signals.community.preprocessing import preprocess
from hcoda.posterior.signals.community.problem import Problem, emission_for, observe
from hcoda.posterior.signals.community.redundancy import count_triangles, exponent_levels
from hcoda.posterior.signals.community.relevance import Relevance, relevance
from hcoda.posterior.signals.community.scoring import Scored, score
from hcoda.posterior.signals.rows.direction import runs_one_way
from hcoda.wording import listed

# To save time: the size of the sample on which a large graph's starts are tried, and the
# most measurements that the search uses without projecting them.
_SAMPLE_NODES = 10_000
_WIDEST_SEARCHED = 48
# EM has converged when a sweep changes a node's marginal by less than this on average.
_TOLERANCE = 2e-3


class CommunityFit(NamedTuple):
    """The fitted model and what it was fitted to.

    `graph` has the columns as they were modelled. `coordinates` is large, and may be dropped once
    the later signals have what they need of it.
    """

    best: Scored
    problem: Problem
    graph: Graph
    coordinates: Any
    triangles: np.ndarray
    notes: list[str]


def fit_communities(given: Graph, row_tests: RowTests | None, settings: Settings) -> CommunityFit:
    graph, notes = _with_modelled_columns(given, settings, row_tests is not None)
    graph, coordinates, part, problem, triangles = _prepare(graph, settings, notes)
    searched, own = _projected(problem, coordinates), problem.observed.nodes
    roles = row_tests.roles if row_tests else None
    problem, start = Starts(
        coordinates, part, searched, triangles, settings.search, settings.max_iter, roles
    ).best()
    problem, is_projected = problem.with_nodes(own), searched.observed.nodes is not own
    best = _converge(graph, coordinates, problem, settings.max_iter, is_projected, start)
    return CommunityFit(best, problem, graph, coordinates, triangles, notes)


def _with_modelled_columns(
    graph: Graph, settings: Settings, is_log: bool
) -> tuple[Graph, list[str]]:
    node_data, notes = preprocess(graph.node_data, settings.node_model, "node")
    edge_data, edge_notes = preprocess(graph.edge_data, settings.edge_model, "edge")
    if is_log and settings.edge_model == "auto" and runs_one_way(graph):
        # In a directed log, a row's numbers and categories depend on the ordered pair of its ends,
        # which `rows` models. Only counts, such as topics, may follow one end's community.
        edge_data = Attributes(
            graph.n_edges, counts=edge_data.counts, count_names=edge_data.count_names
        )
    return graph._with_data(node_data, edge_data), notes + edge_notes


def _prepare(
    graph: Graph, settings: Settings, notes: list[str]
) -> tuple[Graph, Coordinates, Sample | None, Problem, np.ndarray]:
    """Return the modelled graph, its coordinates, any sample, the problem, and the triangles.

    The coordinates and the sample serve the starts, and have only the columns that are related to
    the links. The graph and the problem also have the unrelated ones.
    """
    # Only the data's parameters carry over from a sample, so without data a sample is of no use.
    has_data = graph.node_data.names or graph.edge_data.names
    part = sample(graph, _SAMPLE_NODES, stream(settings.search.seed, 0)) if has_data else None
    tested, is_log = part.graph if part else graph, graph._log is not None
    of_nodes, of_edges = relevance(tested, is_log, np.random.default_rng(0))
    if unrelated := of_nodes.left_out(graph.node_data) + of_edges.left_out(graph.edge_data):
        notes.append(f"Unrelated to the links, so counted only where extreme: {listed(unrelated)}.")

    related = graph._with_data(of_nodes.of(graph.node_data), of_edges.of(graph.edge_data))
    modelled = of_nodes
    if not related.node_data.names:
        # Such nodes are fitted as if they had no data. `rarity` still finds their extreme values.
        graph = graph._with_data(related.node_data, graph.edge_data)
        modelled = Relevance.everything(graph.node_data)
    coordinates, *emissions = threads.together(
        lambda: Coordinates(related),
        lambda: emission_for(graph.node_data, settings.node_model, modelled),
        lambda: emission_for(graph.edge_data, settings.edge_model, of_edges),
        lambda: graph.degrees,
    )[:3]
    triangles = count_triangles(graph, coordinates.adjacency)
    observed = observe(graph, exponent_levels(graph, triangles), *emissions)
    if part and (related.node_data.names or related.edge_data.names):
        narrowed = of_nodes.of(part.graph.node_data), of_edges.of(part.graph.edge_data)
        part = part._replace(graph=part.graph._with_data(*narrowed))
    else:
        part = None
    return graph, coordinates, part, Problem.of(coordinates.schedule, observed), triangles


def _projected(problem: Problem, coordinates: Coordinates) -> Problem:
    """For the search, very many measurements are replaced by their leading directions."""
    if len(coordinates.graph.node_data.measurement_names) <= _WIDEST_SEARCHED:
        return problem
    data = Attributes(
        coordinates.graph.n_nodes, measurements=coordinates.own[:, varies(coordinates.own)]
    )
    return problem.with_nodes(emission_for(data, "auto").take(coordinates.schedule.nodes))


def _converge(
    graph: Graph,
    coordinates: Coordinates,
    problem: Problem,
    max_iter: int,
    is_projected: bool,
    start: Trial,
) -> Scored:
    """Run EM on the whole graph from the chosen start, and score the result."""
    run = begin(
        coordinates,
        problem,
        start.labels,
        start.model.n_communities,
        None if is_projected else start.model,
    )
    coordinates.make_room()
    return score(run.run(max_iter, _TOLERANCE), graph)
