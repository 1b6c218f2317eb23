"""Unusual groups."""

from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from hcoda import HCODA, Graph, PosteriorHCODA
from hcoda.posterior.signals.groups import likeness
from hcoda.synthetic.block_model import generate
from hcoda.synthetic.logs import generate_log


def matches(group, ids):
    shared = len({*group.members} & {*ids})
    return shared >= 0.9 * max(group.size, len(ids))


@pytest.mark.parametrize("settings", [{}, {"node_attributes": 4, "mean_degree": 10}])
def test_a_ring_leads(settings):
    planted = generate(nodes=4000, kind="ring", injected=25 / 4000, seed=7, **settings)
    graph = planted.graph
    (group,) = PosteriorHCODA(signals=["groups"]).fit(graph).groups_
    assert matches(group, graph.ids[planted.outliers])
    inside = np.isin(graph.ids[graph.edges], group.members).all(axis=1).sum()
    assert "look alike (x" in str(group) and f"link to each other {inside} times" in str(group)


@pytest.mark.parametrize(
    "graph",
    [
        lambda: generate(nodes=2000, injected=0).graph,
        lambda: generate(nodes=2000, injected=0, communities=40, size_ratio=5).graph,
        lambda: generate_log("payments", 1000, 0).graph()[0],
        lambda: Graph.from_networkx(nx.ring_of_cliques(30, 6)),
        lambda: Graph.from_networkx(nx.barabasi_albert_graph(1000, 4, seed=0)),
    ],
    ids=["five", "forty", "payments", "cliques", "hubs"],
)
def test_a_graph_with_no_group_gets_none(graph):
    assert PosteriorHCODA(signals=["groups"]).fit(graph()).groups_ == []


def test_a_small_community_that_is_unlike_the_rest():
    planted = generate(
        nodes=2000, communities=6, size_ratio=8, means=(0, 1, 2, 3, 4, 5), injected=0
    )
    is_small = planted.communities == np.bincount(planted.communities)[1:].argmin() + 1
    values = planted.graph.node_data.measurements + 25 * is_small[:, None]
    graph = Graph.from_arrays(planted.graph.edges, pd.DataFrame(values, columns=["refunds"]))
    group = PosteriorHCODA(signals=["groups"]).fit(graph).groups_[0]
    assert matches(group, graph.ids[is_small])
    mean = values[[*map(int, group.members)]].mean()
    assert str(group).startswith(
        f"{group.size} nodes that have a mean refunds of {mean:.3g}, against"
    )


def test_users_who_rate_the_same_items_at_the_same_times():
    table, rng = generate_log("ratings", 1500, 0, 3).table, np.random.default_rng(0)
    users, items = (
        rng.choice(table[end].unique(), n, False) for end, n in (("user", 20), ("item", 6))
    )
    days = table.time.sample(6, random_state=0)
    added = [
        (user, item, day + pd.Timedelta(minutes=rng.integers(120)), rng.integers(3, 5))
        for item, day in zip(items, days, strict=True)
        for user in users
    ]
    table = pd.concat([table, pd.DataFrame(added, columns=table.columns)], ignore_index=True)
    group = PosteriorHCODA(signals=["groups"]).fit(Graph.from_pandas(None, table)).groups_[0]
    assert matches(group, users)
    assert "users that deal with the same 6 partners at the same times" in str(group)


def test_the_published_methods_list_none():
    assert HCODA(n_communities=5).fit(generate(nodes=500, kind="ring").graph).groups_ == []


def test_the_evidence_of_unrelated_members_is_a_ratio_of_gaussians():
    points, correlations = np.random.default_rng(0).normal(size=(6, 3)), np.array([0, 0.3, 0.8])
    expected = sum(
        multivariate_normal(cov=np.eye(6)).logpdf(values)
        - multivariate_normal(cov=(1 - rho) * np.eye(6) + rho).logpdf(values)
        for values, rho in zip(points.T, correlations, strict=True)
    )
    assert likeness.log_factor(points, correlations) == pytest.approx(expected)


@pytest.mark.parametrize("are_related", [False, True])
def test_a_clique_is_suspect_only_if_its_members_have_nothing_in_common(are_related):
    planted = generate(nodes=2000, injected=0, node_attributes=4, seed=3)
    pool = np.flatnonzero(planted.communities == 1) if are_related else np.arange(2000)
    members = np.random.default_rng(0).choice(pool, 12, replace=False)
    edges = np.vstack([planted.graph.edges, list(combinations(members, 2))])
    edges = np.unique(np.sort(edges, axis=1), axis=0)
    graph = Graph.from_arrays(edges, planted.graph.node_data.measurements)
    model = PosteriorHCODA(signals=["groups"]).fit(graph)
    assert matches(model.groups_[0], graph.ids[members])
    assert (np.median(model.probabilities_[members]) > 0.5) != are_related
    assert ("no more alike" in str(model.explain(members[0]))) != are_related


def test_a_dense_block_of_a_two_mode_graph_is_a_ring():
    rng = np.random.default_rng(0)
    usual = np.column_stack([rng.integers(1500, size=5000), rng.integers(500, size=5000)])
    pairs = np.vstack([usual, list(product(range(25), range(15)))])
    table = pd.DataFrame({"user": pairs[:, 0], "item": pairs[:, 1]}).astype(str).drop_duplicates()
    table = table.assign(user="u" + table.user, item="i" + table.item)
    group = PosteriorHCODA(signals=["groups"]).fit(Graph.from_pandas(None, table)).groups_[0]
    assert matches(group, [*(f"u{at}" for at in range(25)), *(f"i{at}" for at in range(15))])
    assert str(group).startswith(f"{group.size} nodes that link to each other")
