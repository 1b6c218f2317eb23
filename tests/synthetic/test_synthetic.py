import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hcoda import Graph, InputError
from hcoda.graph.attributes import Attributes
from hcoda.synthetic.block_model import generate
from hcoda.synthetic.injection import inject
from hcoda.synthetic.settings import KINDS

OF_ONE_NODE = [kind for kind in KINDS if kind != "ring"]


def test_the_graph_follows_its_settings():
    planted = generate(nodes=20_000, mixing=0.2, mean_degree=8, separation=3, injected=0, seed=11)
    graph, ends = planted.graph, planted.communities[planted.graph.edges]
    assert graph.n_edges == 80_000
    assert np.bincount(planted.communities)[1:].tolist() == [4000] * 5
    assert (ends[:, 0] != ends[:, 1]).mean() == pytest.approx(0.2, abs=0.01)
    assert (ends == planted.edge_communities[:, None]).any(axis=1).all()
    for data, labels in (
        (graph.node_data, planted.communities),
        (graph.edge_data, planted.edge_communities),
    ):
        residuals = data.measurements[:, 0] - 3 * (labels - 3)
        assert (residuals.mean(), residuals.std()) == pytest.approx((0, 1), abs=0.02)


@pytest.mark.parametrize("kind", OF_ONE_NODE)
def test_each_kind_changes_one_view_of_the_outliers_only(kind):
    clean, planted = (generate(kind=kind, injected=share, seed=11) for share in (0, 0.05))
    before, after, outliers = clean.graph, planted.graph, planted.outliers
    touched = outliers[before.edges].any(axis=1)
    own = (before.node_data.measurements != after.node_data.measurements)[:, 0]
    carried = (before.edge_data.measurements != after.edge_data.measurements)[:, 0]
    links = (np.sort(before.edges) != np.sort(after.edges)).any(axis=1)
    assert outliers.sum() == 50
    np.testing.assert_array_equal(own, outliers & (kind in ("global", "noise", "swap")))
    assert (carried.any(), links.any()) == (kind == "edge", kind == "link")
    assert not (carried | links)[~touched].any()
    if kind == "link":
        assert (np.not_equal(*planted.communities[after.edges[touched]].T)).all()


@given(st.integers(0, 10**6), st.sampled_from(OF_ONE_NODE), st.integers(10, 40))
def test_small_dense_graphs_are_valid_and_reproducible(seed, kind, nodes):
    first, second = (generate(nodes=nodes, kind=kind, injected=0.2, seed=seed) for _ in range(2))
    np.testing.assert_array_equal(first.graph.edges, second.graph.edges)
    assert first.outliers.sum() == int(0.2 * nodes + 0.5)


@pytest.mark.parametrize(
    "settings",
    [
        {"nodes": 1},
        {"mixing": 2},
        {"kind": "odd"},
        {"injected": 5},
        {"seed": 0.5},
        {"means": [1, 2]},
        {"edge_means": "own"},
        {"mean_degree": 1e4},
    ],
)
def test_impossible_settings_are_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        generate(**settings)


@pytest.mark.parametrize("kind", [kind for kind in OF_ONE_NODE if kind != "noise"])
def test_injection_into_counts_keeps_sizes_and_skips_loose_nodes(kind):
    base, rng = generate(nodes=3000, injected=0, seed=11), np.random.default_rng(0)
    node_data, edge_data = (
        Attributes(len(k), counts=np.eye(5)[k - 1] * rng.integers(1, 6, (len(k), 1)))
        for k in (base.communities, base.edge_communities)
    )
    graph = Graph(3000, base.graph.edges, node_data=node_data, edge_data=edge_data)
    planted = inject(graph, base.communities, kind=kind, injected=0.02, seed=0)
    after, outliers = planted.graph, planted.outliers
    assert outliers.sum() == 60
    assert graph.degrees[outliers].min() >= 2
    np.testing.assert_array_equal(after.node_data.counts.totals(), node_data.counts.totals())
    np.testing.assert_array_equal(after.edge_data.counts.totals(), edge_data.counts.totals())
    moved = after.node_data.counts.to_dense().argmax(axis=1) + 1 != base.communities
    assert not moved[~outliers].any()
    assert moved[outliers].all() == (kind == "swap")
    if kind == "edge":
        carried = after.edge_data.counts.to_dense().argmax(axis=1) + 1
        alone = outliers[graph.edges].sum(axis=1) == 1
        owners = graph.edges[alone][outliers[graph.edges[alone]]]
        assert (carried[alone] != base.communities[owners]).all()
        assert len(set(zip(owners, carried[alone], strict=True))) == len(set(owners))


def test_given_means_noisy_edges_and_added_noise():
    means = [0, 1, 5, 20, 21]
    planted = generate(
        nodes=20_000,
        means=means,
        edge_spread=2,
        kind="noise",
        outlier_noise=7,
        injected=0.3,
        outlier_edges=True,
    )
    graph, outliers = planted.graph, planted.outliers
    own = graph.node_data.measurements[:, 0] - np.take(means, planted.communities - 1)
    carried = graph.edge_data.measurements[:, 0] - np.take(means, planted.edge_communities - 1)
    touched = outliers[graph.edges].any(axis=1)
    parts = (own[~outliers], own[outliers], carried[~touched], carried[touched])
    assert [np.sqrt(np.mean(part**2)) for part in parts] == pytest.approx([1, 7, 2, 7], rel=0.03)


def test_random_means_keep_their_mean_spacing_and_can_be_fixed_across_seeds():
    def means(**settings):
        return generate(nodes=20, means="random", separation=3, **settings).settings.node_centres

    assert np.diff(means(seed=1)[:, 0]).mean() == pytest.approx(3)
    assert not np.allclose(means(seed=1), means(seed=2))
    assert np.array_equal(means(seed=1, means_seed=7), means(seed=2, means_seed=7))
