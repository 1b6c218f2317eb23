"""The authors' sweeps against a plain transcription. tests/cli checks their program's output."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hcoda.paper.authors_icm import ProgramRules
from tests.models.small_graphs import field_of, random_graph


def share(sums, k):
    return sums[k] / sums[1:].sum() if sums[1:].any() else 0


def sweep_and_cut(labels, score, count, rate):
    best = []
    for vertex in range(len(labels)):
        scores = [score(vertex, k) for k in range(1, count + 1)]
        labels[vertex] = np.argmax(scores) + 1
        best.append(max(scores))
    labels[np.argsort(best, kind="stable")[: int(rate * len(labels) + 0.5)]] = 0
    return best


@given(st.integers(0, 10**6))
def test_sweeps_agree_with_the_description(seed):
    rng = np.random.default_rng(seed)
    graph, count, lambdas = (
        random_graph(rng, 14, 0.2),
        int(rng.choice([2, 5])),
        rng.uniform(0, 3, 3),
    )
    node_fits, edge_fits = (rng.normal(size=(n, count)) for n in (14, graph.n_edges))
    nodes, edges = (rng.integers(1, count + 1, n) for n in (14, graph.n_edges))
    rules = ProgramRules(tuple(lambdas), 0.2, 1, "auto")
    field = field_of(graph, rules, node_fits, edge_fits, nodes, edges)

    def node_score(node, k):
        a, b, c = np.zeros((3, count + 1))
        for edge, side in np.argwhere(graph.edges == node):
            neighbour = nodes[graph.edges[edge, 1 - side]]
            a[neighbour] += graph.weights[edge]
            b[edges[edge]] += graph.end_weights[edge, side]
            c[neighbour] += (graph.weights[edge] + 2) * (neighbour == edges[edge] == nodes[node])
        return node_fits[node, k - 1] + lambdas @ [share(sums, k) for sums in (a, b, c)]

    def edge_score(edge, k):
        return edge_fits[edge, k - 1] + share(
            np.bincount(nodes[graph.edges[edge]], None, count + 1), k
        )

    for _ in range(5):
        rules.update_nodes(field)
        np.testing.assert_allclose(
            -field.nodes.energies, sweep_and_cut(nodes, node_score, count, 0.2)
        )
        rules.update_edges(field)
        np.testing.assert_allclose(
            -field.edges.energies, sweep_and_cut(edges, edge_score, count, 0.2)
        )
        assert (field.nodes.labels.tolist(), field.edges.labels.tolist()) == (
            list(nodes),
            list(edges),
        )
