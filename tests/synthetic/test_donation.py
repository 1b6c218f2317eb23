import numpy as np
import pandas as pd
import pytest

from hcoda import Graph, InputError
from hcoda.synthetic.block_model import generate
from hcoda.synthetic.donation import DONATIONS, donate
from hcoda.synthetic.logs import generate_log

GRAPH = generate(nodes=300, node_attributes=4, injected=0, mean_degree=10).graph


def partners(graph, node):
    return set(graph.edges[(graph.edges == node).any(axis=1)].ravel()) - {node}


@pytest.mark.parametrize("kind", DONATIONS)
def test_each_kind_changes_what_it_names_and_nothing_else(kind):
    graph, outliers, eligible = donate(GRAPH, kind=kind, injected=0.02, seed=1)
    assert outliers.sum() == 6 and eligible[outliers].all()
    changed = (graph.node_data.measurements != GRAPH.node_data.measurements).sum(axis=1)
    columns = {"donor_data": 4, "donor_columns": 2}.get(kind, 0)
    assert changed.tolist() == (columns * outliers).tolist()
    kept = np.mean(
        [
            len(partners(graph, n) & partners(GRAPH, n)) / GRAPH.degrees[n]
            for n in np.flatnonzero(outliers)
        ]
    )
    expected = {"donor_links": 0.5, "donor_all_links": 0}.get(kind, 1)
    assert kept == pytest.approx(expected, abs=0.12)
    if kind == "donor_edges":
        is_new = graph.edge_data.measurements[:, 0] != GRAPH.edge_data.measurements[:, 0]
        assert is_new.any() and outliers[GRAPH.edges[is_new]].any(axis=1).all()
    if kind == "merged":
        assert graph.degrees[outliers].sum() > 1.4 * GRAPH.degrees[outliers].sum()


def test_in_a_log_a_senders_rows_take_new_values_and_keep_their_times():
    log, _ = generate_log("payments", 300, 0, seed=1).graph()
    graph, outliers, _ = donate(log, kind="donor_edges", injected=0.05, seed=1)
    assert np.array_equal(graph.rows.times, log.rows.times) and graph.rows.directed
    amount = log.rows.data.measurement_names.index("amount")
    is_new = graph.rows.data.measurements[:, amount] != log.rows.data.measurements[:, amount]
    assert set(log.rows.ends[is_new, 0]) == set(np.flatnonzero(outliers))


def test_a_graph_without_the_data_to_change_is_refused():
    bare = Graph.from_pandas(None, pd.DataFrame(GRAPH.edges, columns=["source", "target"]))
    for kind in ("donor_data", "donor_edges"):
        with pytest.raises(InputError, match="has none"):
            donate(bare, kind=kind, injected=0.02, seed=1)
