"""pandas, arrays, NetworkX and PyG as sources of a Graph."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from hcoda import Graph, InputError
from tests.io.samples import content

EDGES = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]})
NODES = pd.DataFrame({"id": ["c", "b", "a"], "age": [30, 41, 52]})


@pytest.mark.parametrize(
    "nodes",
    [
        NODES,
        NODES.set_index("id"),
        NODES.set_index("id").rename_axis(None),
        NODES.set_index("id", drop=False),
        NODES.set_axis([7, 3, 5]),
        NODES.convert_dtypes(),
        NODES.astype({"id": "category"}),
        NODES[["age", "id"]].rename(columns={"id": "employee"}),
    ],
)
def test_ids_are_found_in_a_column_or_the_index(nodes):
    before = nodes.copy(), EDGES.copy()
    found = content(Graph.from_pandas(nodes, EDGES))
    assert (found["ids"], found["nodes"]) == (
        ["c", "b", "a"],
        {"age": ("measurement", [30, 41, 52])},
    )
    assert nodes.equals(before[0])
    assert EDGES.equals(before[1])


@pytest.mark.parametrize("first", [[30, 41, 52], [0, 1, 1], [0.5, 1.5, 2.5]])
def test_row_numbers_serve_as_ids_and_floats_as_their_ends(first):
    graph = Graph.from_pandas(pd.DataFrame({"age": first}), pd.DataFrame([[0.0, 2], [1.0, 2]]))
    assert content(graph)["edges"] == [("0", "2"), ("1", "2")]
    assert graph.node_data.names == ("age",)


def test_long_ids_keep_their_digits():
    graph = Graph.from_pandas(None, pd.DataFrame({"from": [2**60 + 1], "to": [2**60]}))
    assert graph.ids.tolist() == ["1152921504606846977", "1152921504606846976"]


def test_an_unlisted_end_becomes_a_node_with_missing_data():
    nodes = pd.DataFrame({"id": list("abx"), "age": [1, 2, 3], "n_a": [0, 4, 1], "t": list("ppq")})
    with pytest.warns(UserWarning, match=r"1 end not in the node table \(c\)"):
        found = content(Graph.from_pandas(nodes, EDGES))
    assert found["ids"] == ["a", "b", "x", "c"]
    assert [values[-1] for _, values in found["nodes"].values()] == [None] * 3


def test_a_fault_names_the_index_label():
    edges = EDGES.assign(weight=[1, np.inf]).set_axis([10, 20])
    with pytest.raises(InputError, match="the edge table, index 20, column 'weight'"):
        Graph.from_pandas(None, edges)


PAIRS = np.array([[0, 1], [0, 3], [1, 2]])
MATRIX = np.array([[0, 2, 0, 3], [2, 0, 4, 0], [0, 4, 0, 0], [3, 0, 0, 0]])
X = np.array([[0.5, -1], [1.5, 2], [np.nan, 3], [2.5, 4]])


@pytest.mark.parametrize(
    ("edges", "weights"),
    [
        (PAIRS, [2, 3, 4]),
        (PAIRS.T, [2, 3, 4]),
        (PAIRS.tolist(), [2, 3, 4]),
        (MATRIX, None),
        (sparse.csr_array(MATRIX), None),
        (sparse.triu(sparse.coo_matrix(MATRIX)), None),
    ],
)
def test_edges_as_arrays(edges, weights):
    graph = Graph.from_arrays(edges, X, weights=weights, ids="abcd")
    assert content(graph)["edges"] == [("a", "b"), ("a", "d"), ("b", "c")]
    assert graph.weights.tolist() == [2, 3, 4]
    assert np.array_equal(graph.node_data.measurements, X, equal_nan=True)


def test_sparse_data_stays_sparse_as_counts():
    words = sparse.csr_array(([0.5, 2.0], ([0, 3], [7, 99_999])), shape=(4, 100_000))
    counts = Graph.from_arrays(PAIRS, words).node_data.counts
    assert (counts.indices.tolist(), counts.values.tolist()) == ([7, 99_999], [0.5, 2])
    signed = Graph.from_arrays(PAIRS, sparse.csr_array(-MATRIX)).node_data
    assert np.array_equal(signed.measurements, -MATRIX)


def test_the_kind_of_an_array_can_be_chosen():
    assert Graph.from_arrays(PAIRS, MATRIX).node_data.counts.n_columns == 4
    chosen = Graph.from_arrays(PAIRS, MATRIX, node_kind="measurements")
    assert np.array_equal(chosen.node_data.measurements, MATRIX)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"edges": PAIRS + 1, "node_data": X}, "index 1: there is no node 4"),
        ({"edges": PAIRS, "edge_data": X}, "4 rows for 3 edges"),
        ({"edges": PAIRS, "weights": [1, -1, 1]}, "index 1: the weight is -1"),
        ({"edges": PAIRS, "node_data": X * np.inf}, "index 0, column 'x0': the value is infinite"),
        ({"edges": PAIRS, "ids": "abca"}, "more than one node"),
        ({"edges": PAIRS / 2}, "node numbers"),
        ({"edges": np.ones((4, 3), int)}, "shape"),
        ({"edges": MATRIX, "edge_data": X}, "no order"),
    ],
)
def test_faults_of_arrays(arguments, message):
    with pytest.raises(InputError, match=message):
        Graph.from_arrays(**arguments)


class Tensor:
    """As much of a tensor as one that tracks gradients offers."""

    def __init__(self, values):
        self.numpy = lambda: np.array(values)

    def detach(self):
        return self

    cpu = detach


@pytest.mark.parametrize("wrap", [np.array, Tensor])
def test_pyg_lists_each_edge_twice(wrap):
    data = SimpleNamespace(
        x=wrap(X), edge_index=wrap([[0, 1, 1, 2], [1, 0, 2, 1]]), edge_attr=wrap([0.5, 0.5, 3, 3])
    )
    found = content(Graph.from_pyg(data))
    assert (found["ids"], found["edges"]) == (list("0123"), [("0", "1"), ("1", "2")])
    assert (found["weights"], found["edge_data"]) == ([1, 1], {"y0": ("measurement", [0.5, 3])})


def test_pyg_with_two_edges_is_not_transposed():
    graph = Graph.from_pyg(SimpleNamespace(edge_index=np.array([[0, 1], [2, 3]]), num_nodes=5))
    assert (graph.n_nodes, graph.edges.tolist()) == (5, [[0, 2], [1, 3]])


def test_networkx():
    club = nx.karate_club_graph()
    graph = Graph.from_networkx(club)
    assert graph.edges.tolist() == [list(edge) for edge in club.edges]
    assert graph.weights.tolist() == [weight for *_, weight in club.edges(data="weight")]
    assert content(graph)["nodes"] == {
        "club": ("category", [c for _, c in club.nodes(data="club")])
    }


def test_networkx_with_parallel_edges_vectors_and_awkward_names():
    source = nx.MultiDiGraph([((0, 1), "b", {"source": 1.5}), ((0, 1), "b", {"source": 2.5})])
    source.add_node("alone", v=np.array([0.5, 1.5]), tags={"x"})
    assert content(Graph.from_networkx(source)) == {
        "ids": ["(0, 1)", "b", "alone"],
        "edges": [("(0, 1)", "b")],
        "weights": [2],
        "nodes": {
            "v0": ("measurement", [None, None, 0.5]),
            "v1": ("measurement", [None, None, 1.5]),
        },
        "edge_data": {"source": ("measurement", [2])},
    }
