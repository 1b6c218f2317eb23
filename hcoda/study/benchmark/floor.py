"""An HCODA node sweep beside the least that any sweep must do."""

import time

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.graph import Graph
from hcoda.paper.distributions import paper_emission
from hcoda.paper.em import NEW_LIKELIHOOD, NEW_NEIGHBOURS, Field, Problem
from hcoda.paper.hcoda import HCODA
from hcoda.paper.icm import PrintedRules

_REPEATS = 9


@Kernel
def _gather(
    indptr: np.ndarray, neighbours: np.ndarray, labels: np.ndarray, out: np.ndarray
) -> None:
    """Read each neighbour's label, and write one value a node."""
    for node in range(np.uint64(len(labels))):
        summed = 0
        for slot in range(indptr[node], indptr[node + np.uint64(1)]):
            summed += labels[neighbours[slot]]
        out[node] = summed


def sweep_and_floor(graph: Graph, model: HCODA) -> tuple[float, float]:
    """Seconds for a sweep that skips no node, and for the bare pass; the two alternate."""
    rules = model._rules()
    assert isinstance(rules, PrintedRules)
    nodes = paper_emission(graph.node_data, "auto", "node", rules)[0]
    edges = paper_emission(graph.edge_data, "auto", "edge", rules)[0]
    problem = Problem.of(graph, rules, nodes, edges)
    labels = model.communities_ * (1 - model.labels_)
    field = Field(problem, rules, model.n_communities_, labels, model.edge_communities_)
    field.nodes.m_step()
    indptr, neighbours = problem.adjacency[:2]
    out = np.empty(graph.n_nodes, np.uint8)
    times = []
    for _ in range(_REPEATS):
        field.nodes.stale.fill(NEW_LIKELIHOOD | NEW_NEIGHBOURS)
        started = time.perf_counter()
        rules.sweep_nodes(field)
        between = time.perf_counter()
        _gather(indptr, neighbours, field.nodes.labels, out)
        times.append((between - started, time.perf_counter() - between))
    sweep, floor = np.median(times, axis=0)
    return float(sweep), float(floor)
