"""What holds for every detector."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone

from hcoda import CODA, HCODA, AuthorsHCODA, Graph, InputError, PosteriorHCODA
from hcoda.graph.adjacency import Adjacency
from hcoda.graph.attributes import Attributes
from hcoda.models.cut import highest
from hcoda.posterior.signals.community.redundancy import count_triangles
from hcoda.synthetic.block_model import generate
from tests.models.small_graphs import random_graph

every_detector = pytest.mark.parametrize("detector", [PosteriorHCODA, HCODA, CODA, AuthorsHCODA])


def awkward_data(rng, n_rows):
    columns = {
        "constant": np.full(n_rows, 7.0),
        "missing": np.full(n_rows, np.nan),
        "patchy": np.where(rng.random(n_rows) < 0.5, np.nan, rng.normal(size=n_rows)),
        "wild": rng.normal(size=n_rows) * np.where(rng.random(n_rows) < 0.1, 1e150, 1),
        "tiny": rng.normal(size=n_rows) * 1e-200,
        "binary": 1.0 * (rng.random(n_rows) < 0.1),
        "twin": np.arange(n_rows, dtype=float),
        "twin again": np.arange(n_rows, dtype=float),
    }
    names = [name for name in columns if rng.random() < 0.3]
    counts = rng.poisson(0.5, (n_rows, rng.integers(5))) * rng.choice([0, 0.3, 1, 1e9])
    counts[rng.random(counts.shape) < rng.choice([0, 0.3])] = np.nan
    codes = rng.integers(-1, 3, (n_rows, rng.integers(2)))
    return Attributes(
        n_rows,
        measurements=np.column_stack([np.empty((n_rows, 0)), *(columns[name] for name in names)]),
        measurement_names=names,
        counts=counts,
        categories=codes,
        levels=["abc"] * codes.shape[1],
    )


@every_detector
@pytest.mark.filterwarnings("error")
@settings(max_examples=60)
@given(seed=st.integers(0, 10**6))
def test_awkward_graphs_give_finite_and_consistent_results(detector, seed):
    rng = np.random.default_rng(seed)
    n_nodes = int(rng.choice([1, 2, 5, 30]))
    edges = random_graph(rng, n_nodes, rng.choice([0, 0.1, 1])).edges
    graph = Graph(
        n_nodes,
        edges,
        weights=rng.choice([0, 1, 1e12], len(edges)),
        node_data=awkward_data(rng, n_nodes),
        edge_data=awkward_data(rng, len(edges)),
    )
    count = ["auto", 1, min(n_nodes, 6)][rng.integers(3)]
    model = detector(n_communities=count, contamination=0.3, max_iter=8).fit(graph)

    assert np.isfinite(model.decision_scores_).all() and np.isfinite(model.edge_scores_).all()
    is_on_top = model.ranks_ <= int(0.3 * n_nodes + 0.5)
    if detector is PosteriorHCODA and not is_on_top.all():
        is_on_top &= model.decision_scores_ > model.decision_scores_[~is_on_top].max()
    np.testing.assert_array_equal(model.labels_, is_on_top)
    assert {*model.communities_, *model.edge_communities_} <= {*range(1, model.n_communities_ + 1)}
    assert 1 <= model.n_iter_ <= 8
    json.dumps(model.parameters_, allow_nan=False)
    for node in graph.ids[:5]:
        assert str(model.explain(node)).startswith(node)
    for ends in edges[:3]:
        assert model.explain_edge(*ends).community >= 1


@every_detector
def test_results_do_not_depend_on_the_number_of_threads(detector):
    graph = generate(nodes=60_000, seed=11).graph
    one, three = (detector(n_communities=5, max_iter=6, n_jobs=n).fit(graph) for n in (1, 3))
    np.testing.assert_array_equal(one.decision_scores_, three.decision_scores_)
    np.testing.assert_array_equal(one.edge_scores_, three.edge_scores_)
    assert one.parameters_ == three.parameters_


@every_detector
def test_extreme_values_are_found(detector):
    planted = generate(nodes=1500, seed=11)
    flagged = detector(n_communities=5, contamination=0.03).fit_predict(planted.graph)
    assert planted.outliers[flagged == 1].mean() > 0.9


@every_detector
def test_a_fit_cut_short_says_so(detector):
    model = detector(n_communities=5, max_iter=1).fit(generate(seed=11).graph)
    assert (model.converged_, model.n_iter_) == (False, 1)


@every_detector
def test_parameters_follow_scikit_learn_and_a_refit_forgets(detector):
    model = clone(detector(n_communities=2)).set_params(contamination=0.1)
    assert repr(model) == f"{detector.__name__}(n_communities=2, contamination=0.1)"
    for nodes in (50, 80):
        model.fit(generate(nodes=nodes).graph)
        assert len(model.ranks_) == len(model.reasons_) == nodes
        assert model.explain(nodes - 1).id == str(nodes - 1)


@every_detector
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n_communities": 0}, "n_communities must be"),
        ({"n_communities": 51}, "51 communities are too many for 50 nodes"),
        ({"contamination": 5}, "contamination must be a share"),
        ({"node_model": "gauss"}, "node_model must be one of auto, gaussian"),
        ({"node_model": "multinomial"}, "'x1' has negative values"),
        ({"random_state": -1}, "random_state must be"),
        ({"clusters": 3}, "no parameter 'clusters'"),
    ],
)
def test_impossible_parameters_are_named(detector, parameters, message):
    with pytest.raises(InputError, match=message):
        detector().set_params(**parameters).fit(generate(nodes=50).graph)


@pytest.mark.parametrize("detector", [HCODA, CODA, AuthorsHCODA])
def test_the_papers_methods_say_what_they_cannot_model(detector):
    codes = np.arange(50)[:, None] % 2
    data = Attributes(50, categories=codes, category_names=["office"], levels=["ab"])
    model = detector(n_communities=2).fit(Graph(50, generate(nodes=50).graph.edges, node_data=data))
    assert any("cannot model" in note and "'office'" in note for note in model.notes_)


@given(st.integers(0, 10**6), st.integers(1, 5000), st.sampled_from([2, 50, 10**6]))
def test_selection_equals_a_stable_sort(seed, length, levels):
    rng = np.random.default_rng(seed)
    scores, count = rng.integers(levels, size=length).astype(float), rng.integers(length + 1) // 8
    expected = np.sort(np.argsort(-scores, kind="stable")[:count])
    np.testing.assert_array_equal(np.flatnonzero(highest(scores, count)), expected)


@given(st.integers(0, 10**6))
def test_triangles_are_the_square_of_the_adjacency_matrix(seed):
    graph = random_graph(np.random.default_rng(seed), 12)
    matrix = np.zeros((12, 12), int)
    matrix[*graph.edges.T] = matrix[*graph.edges.T[::-1]] = 1
    counted = count_triangles(graph, Adjacency.of(graph.edges, 12))
    np.testing.assert_array_equal(counted, (matrix @ matrix)[*graph.edges.T])
