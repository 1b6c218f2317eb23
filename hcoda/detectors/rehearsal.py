"""A small fit that reaches every kernel of a method, so that numba caches them."""

import numpy as np

from hcoda.attributes import Attributes
from hcoda.detectors.base import Detector
from hcoda.graph import Graph


def fit_small_graph(detector: type[Detector]) -> None:
    rng = np.random.default_rng(0)
    n_nodes = 40
    ring = np.arange(n_nodes)
    data = Attributes(
        n_nodes, measurements=rng.normal(size=(n_nodes, 1)), counts=rng.poisson(2, (n_nodes, 4))
    )
    edges = np.column_stack([ring, np.roll(ring, 1)])
    graph = Graph(n_nodes, edges, node_data=data, edge_data=data)
    detector().set_params(n_communities=2, n_init=2, max_iter=2, n_jobs=1).fit(graph)
