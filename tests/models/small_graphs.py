from itertools import combinations

import numpy as np

from hcoda import Graph
from hcoda.graph.attributes import Attributes
from hcoda.models.distributions.base import Product
from hcoda.paper.em import Field, Problem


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


def field_of(graph, rules, node_fits, edge_fits, nodes, edges):
    count = node_fits.shape[1]
    problem = Problem.of(graph, rules, Product(()), Product(()))
    field = Field(problem, rules, count, np.array(nodes), np.array(edges))
    field.nodes.log_likelihood[:, :count], field.edges.log_likelihood[:, :count] = (
        node_fits,
        edge_fits,
    )
    return field
