from itertools import combinations

import numpy as np

from hcoda import Graph
from hcoda.attributes import Attributes


def random_graph(rng, n_nodes, density=0.4):
    """With weights, and one Gaussian column on nodes and on edges."""
    pairs = [rng.permutation(p) for p in combinations(range(n_nodes), 2) if rng.random() < density]
    edges = rng.permutation(np.array(pairs, int).reshape(-1, 2))
    return Graph(
        n_nodes,
        edges,
        weights=rng.uniform(0.2, 3, len(edges)),
        node_data=Attributes(n_nodes, measurements=rng.normal(size=(n_nodes, 1))),
        edge_data=Attributes(len(edges), measurements=rng.normal(size=(len(edges), 1))),
    )
