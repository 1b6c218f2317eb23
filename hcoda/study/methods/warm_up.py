"""A small fit that reaches every kernel of a method, so that numba caches them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.public import DETECTORS

_BRIEF: dict[str, Any] = {"n_init": 2, "max_iter": 2, "n_jobs": 1}


def small_graph() -> Graph:
    """Cliques of four, with measurements and counts on nodes and edges."""
    rng = np.random.default_rng(0)
    n_nodes = 64
    cliques = np.arange(n_nodes).reshape(-1, 4)
    edges = cliques[:, np.column_stack(np.triu_indices(4, 1))].reshape(-1, 2)
    node_data, edge_data = (
        Attributes(rows, measurements=rng.normal(size=(rows, 1)), counts=rng.poisson(2, (rows, 4)))
        for rows in (n_nodes, len(edges))
    )
    return Graph(n_nodes, edges, node_data=node_data, edge_data=edge_data)


def warm_up(methods: Iterable[str]) -> None:
    graph, rng = small_graph(), np.random.default_rng(0)
    for method in methods:
        if method != "posterior":
            # Double precision has one width for up to 4 communities, and another beyond.
            for count in (2, 5):
                DETECTORS[method](n_communities=count, **_BRIEF).fit(graph)
            continue
        # With 8 communities it starts from Leiden and keeps candidates. Only the log is given to
        # `mismatch`, which is slow and has the same kernels for any graph.
        for count in (2, 8):
            DETECTORS[method](n_communities=count, signals=["groups"], **_BRIEF).fit(graph)
        log = Graph.from_arrays(rng.integers(graph.n_nodes, size=(300, 2)))
        DETECTORS[method](n_communities=1, **_BRIEF).fit(log)
