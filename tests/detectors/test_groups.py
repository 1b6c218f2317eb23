"""Unusual groups."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from hcoda import HCODA, Graph, PosteriorHCODA
from hcoda.generating.logs import generate_log
from hcoda.generating.synthetic import generate


def matches(group, ids):
    shared = len({*group.members} & {*ids})
    return shared >= 0.9 * max(group.size, len(ids))


@pytest.mark.parametrize("settings", [{}, {"node_attributes": 4, "mean_degree": 10}])
def test_a_ring_leads(settings):
    planted = generate(nodes=4000, kind="ring", injected=25 / 4000, seed=7, **settings)
    graph = planted.graph
    (group,) = PosteriorHCODA().fit(graph).groups_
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
    assert PosteriorHCODA().fit(graph()).groups_ == []


def test_a_small_community_that_is_unlike_the_rest():
    planted = generate(
        nodes=2000, communities=6, size_ratio=8, means=(0, 1, 2, 3, 4, 5), injected=0
    )
    is_small = planted.communities == np.bincount(planted.communities)[1:].argmin() + 1
    values = planted.graph.node_data.measurements + 25 * is_small[:, None]
    graph = Graph.from_arrays(planted.graph.edges, pd.DataFrame(values, columns=["refunds"]))
    group = PosteriorHCODA().fit(graph).groups_[0]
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
    group = PosteriorHCODA().fit(Graph.from_pandas(None, table)).groups_[0]
    assert matches(group, users)
    assert "users that deal with the same 6 partners at the same times" in str(group)


def test_the_published_methods_list_none():
    assert HCODA(n_communities=5).fit(generate(nodes=500, kind="ring").graph).groups_ == []
