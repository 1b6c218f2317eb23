"""HCODA's kernels against a plain, slow transcription of the paper's equations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from hcoda import CODA, HCODA, Graph
from hcoda.graph.attributes import Attributes
from hcoda.paper import fitting
from hcoda.paper.icm import PrintedRules
from hcoda.synthetic.block_model import generate
from tests.models.small_graphs import field_of, random_graph


def psi(a, b, c):
    return 0 not in (a, b, c) and len({a, b, c}) < 3


def delta(a, b):
    return a != 0 and a == b


class Paper:
    """Energies from the potential U(Z), one clique at a time."""

    def __init__(self, graph, lambdas, node_fits, edge_fits, nodes, edges):
        self.graph, self.lambdas = graph, lambdas
        self.fits, self.labels = (node_fits, edge_fits), (list(nodes), list(edges))

    def potential(self):
        graph, (nodes, edges), (lambda1, lambda2, lambda3) = self.graph, self.labels, self.lambdas
        summed = 0.0
        for edge, (i, j) in enumerate(graph.edges):
            summed -= lambda1 * graph.weights[edge] * delta(nodes[i], nodes[j])
            summed -= lambda2 / graph.degrees[i] * delta(nodes[i], edges[edge])
            summed -= lambda2 / graph.degrees[j] * delta(nodes[j], edges[edge])
            summed -= lambda3 * graph.triangle_weights[edge] * psi(nodes[i], nodes[j], edges[edge])
        return summed

    def energy(self, kind, vertex, k):
        """The cliques that hold the vertex are those that vanish when it is an outlier."""
        labels, before = self.labels[kind], self.labels[kind][vertex]
        labels[vertex] = 0
        without = self.potential()
        labels[vertex] = k
        energy = self.potential() - without - self.fits[kind][vertex, k - 1]
        labels[vertex] = before
        return energy

    def total(self, threshold):
        return self.potential() + sum(
            -fits[vertex, label - 1] if label else threshold
            for fits, labels in zip(self.fits, self.labels, strict=True)
            for vertex, label in enumerate(labels)
        )

    def update(self, kind, share, threshold):
        labels, best, energies = self.labels[kind], [], []
        for vertex in range(len(labels)):
            options = [self.energy(kind, vertex, k + 1) for k in range(self.fits[kind].shape[1])]
            best.append(int(np.argmin(options)) + 1)
            energies.append(min(options))
            out = labels[vertex] == 0 if threshold is None else min(options) > threshold
            labels[vertex] = 0 if out else best[-1]
        if threshold is None:
            order = sorted(range(len(labels)), key=lambda vertex: -energies[vertex])
            cut = order[: int(share * len(labels) + 0.5)]
            labels[:] = [0 if vertex in cut else k for vertex, k in enumerate(best)]
        return energies


def random_case(seed, share, threshold):
    rng = np.random.default_rng(seed)
    graph, count = random_graph(rng, int(rng.integers(1, 9))), int(rng.choice([1, 2, 3, 8]))
    lambdas = tuple(rng.uniform(0, 2, 3))
    sizes = (graph.n_nodes, graph.n_edges)
    state = [-rng.exponential(2, (n, count)) for n in sizes]
    state += [rng.integers(count + 1, size=n) for n in sizes]
    rules = PrintedRules(lambdas, share, 1, "auto", (threshold, threshold))
    return rules, field_of(graph, rules, *state), Paper(graph, lambdas, *state)


@given(st.integers(0, 10**6), st.sampled_from([0, 0.2, 0.5]), st.sampled_from([None, -1.0, 0.5]))
def test_sweeps_agree_with_the_equations(seed, share, threshold):
    rules, field, paper = random_case(seed, share, threshold)
    for _ in range(3):
        for kind, vertices in enumerate((field.nodes, field.edges)):
            (rules.update_nodes, rules.update_edges)[kind](field)
            np.testing.assert_allclose(
                vertices.energies, paper.update(kind, share, threshold), atol=1e-5
            )
            assert vertices.labels.tolist() == paper.labels[kind]


@given(st.integers(0, 10**6), st.floats(-3, 3))
def test_a_sweep_never_raises_the_total_energy(seed, threshold):
    rules, field, paper = random_case(seed, 0, threshold)
    for update in (rules.update_nodes, rules.update_edges) * 3:
        before = paper.total(threshold)
        update(field)
        paper.labels = (field.nodes.labels.tolist(), field.edges.labels.tolist())
        assert paper.total(threshold) <= before + 1e-5


def test_energies_match_a_hand_worked_example():
    # a -2- b -1- c. The triangle weights are 2/3 and 1/3, and λ is (0.5, 1, 3).
    graph = Graph(3, [[0, 1], [1, 2]], weights=[2, 1])
    rules = PrintedRules((0.5, 1.0, 3.0), 0.0, 1, "auto")
    node_fits = -np.array([[1.0, 9.0], [2.0, 1.0], [9.0, 1.0]])
    edge_fits = -np.array([[1.0, 2.0], [3.0, 1.0]])
    field = field_of(graph, rules, node_fits, edge_fits, [1, 1, 2], [1, 2])
    rules.update_nodes(field)
    rules.update_edges(field)
    # a: 1 - 1 - 1 - 2. b as 1: 2 - 1 - 0.5 - (2 + 1), as 2: 1 - 0.5 - 0.5 - (2 + 1), so b turns 2.
    # c then agrees with b and the edge: 1 - 0.5 - 1 - 1.
    np.testing.assert_allclose(field.nodes.energies, [-3, -3, -1.5])
    assert field.nodes.labels.tolist() == [1, 2, 2]
    # ab as 1: 1 - 1 - 2. bc as 2: 1 - 0.5 - 1 - 1.
    np.testing.assert_allclose(field.edges.energies, [-2, -1.5])


@pytest.mark.parametrize("nodes", [500, 12_000])
def test_hcoda_without_edge_potentials_is_coda(nodes):
    graph = generate(nodes=nodes, seed=11).graph
    start = np.random.default_rng(0).integers(1, 6, nodes)
    for labels in (start, None):
        coda = CODA(n_communities=5, lambda1=0.4).fit(graph, labels)
        hcoda = HCODA(n_communities=5, lambda1=0.4, lambda2=0, lambda3=0).fit(graph, labels)
        np.testing.assert_array_equal(hcoda.communities_, coda.communities_)
        np.testing.assert_array_equal(hcoda.labels_, coda.labels_)


def test_a_threshold_flags_exactly_the_energies_above_it():
    model = HCODA(n_communities=5, threshold=4, edge_threshold=1.5).fit(generate(seed=11).graph)
    assert model.labels_.any() and model.edge_labels_.any()
    np.testing.assert_array_equal(model.labels_, model.decision_scores_ > 4)
    np.testing.assert_array_equal(model.edge_labels_, model.edge_scores_ > 1.5)


@pytest.mark.parametrize("detector", [HCODA, CODA])
@pytest.mark.parametrize("communities", [1, 3, 6])
def test_bic_finds_well_separated_communities(detector, communities):
    graph = generate(nodes=1500, communities=communities, separation=8, injected=0, seed=11).graph
    assert detector(contamination=0).fit(graph).n_communities_ == communities


def test_an_oscillating_cut_is_not_called_converged():
    # Flagging a node robs its partner of support, who is flagged in its place.
    graph = Graph(2, [[0, 1]], node_data=Attributes(2, measurements=[[0.0], [1.0]]))
    model = CODA(n_communities=1, contamination=0.5, lambda1=1e5, max_iter=7).fit(graph)
    assert (model.converged_, model.n_iter_) == (False, 7)
    assert model.labels_.sum() == 1
    assert np.isfinite(model.decision_scores_).all()


def test_an_empty_community_is_reported():
    graph = generate(nodes=200, communities=1, injected=0, seed=11).graph
    model = HCODA(n_communities=3, lambda1=50, contamination=0).fit(graph, np.ones(200, int))
    assert np.isfinite(model.decision_scores_).all()
    assert any("came out empty" in note for note in model.notes_)


def test_a_start_chosen_on_a_sample_does_as_well_as_one_on_the_whole(monkeypatch):
    # Most outliers stay unflagged here and widen the Gaussians, which a start must not inherit.
    planted = generate(nodes=30_000, injected=0.1, mixing=0.5, separation=1.75, seed=11)

    def agreement():
        model = CODA(n_communities=5, lambda1=1.25).fit(planted.graph)
        return adjusted_rand_score(planted.communities, model.communities_)

    sampled = agreement()
    monkeypatch.setattr(fitting, "sample", lambda *_: None)
    assert sampled > agreement() - 0.03
