"""A sample of a large graph, on which to compare initializations and numbers of communities."""

from typing import NamedTuple

import numpy as np

from hcoda.graph import Graph

# A graph is searched whole unless it is this many times the size of a sample.
_WORTH_SAMPLING = 1.5
_EDGES_A_NODE = 5
_NODES_A_SEED = 25


class Sample(NamedTuple):
    """`nodes` and `edges` are the rows of the whole graph that `graph` holds."""

    graph: Graph
    nodes: np.ndarray
    edges: np.ndarray


def sample(graph: Graph, n_nodes: int, rng: np.random.Generator) -> Sample | None:
    """Neighbourhoods grown around random nodes, or None if the graph is small enough as it is."""
    most_edges = _EDGES_A_NODE * n_nodes
    if graph.n_nodes <= _WORTH_SAMPLING * n_nodes and graph.n_edges <= _WORTH_SAMPLING * most_edges:
        return None
    nodes = _grow(graph, n_nodes, rng)
    numbers = np.full(graph.n_nodes, -1, np.int32)
    numbers[nodes] = np.arange(len(nodes))
    kept = numbers >= 0
    edges = _at_most(
        most_edges, np.flatnonzero(kept[graph.edges[:, 0]] & kept[graph.edges[:, 1]]), rng
    )
    part = Graph(
        len(nodes),
        numbers[graph.edges[edges]],
        weights=graph._weights[edges],
        node_data=graph.node_data.take(nodes),
        edge_data=graph.edge_data.take(edges),
    )
    return Sample(part, nodes, edges)


def _grow(graph: Graph, n_nodes: int, rng: np.random.Generator) -> np.ndarray:
    if graph.n_nodes <= n_nodes:
        return np.arange(graph.n_nodes)
    kept = np.zeros(graph.n_nodes, bool)
    sources, targets = graph.edges.T
    kept[rng.choice(graph.n_nodes, n_nodes // _NODES_A_SEED, replace=False)] = True
    while (room := n_nodes - np.count_nonzero(kept)) > 0:
        fresh = np.zeros(graph.n_nodes, bool)
        fresh[graph.edges[kept[sources] != kept[targets]]] = True
        frontier = np.flatnonzero(fresh & ~kept)
        if len(frontier) < n_nodes // _NODES_A_SEED:
            # The neighbourhoods have run out, as in a graph of many small parts: seed again.
            seeds = _at_most(n_nodes // 5, np.flatnonzero(~kept), rng)
            frontier = np.union1d(frontier, seeds)
        kept[_at_most(int(room), frontier, rng)] = True
    return np.flatnonzero(kept)


def _at_most(count: int, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return rows if len(rows) <= count else np.sort(rng.choice(rows, count, replace=False))
