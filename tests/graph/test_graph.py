import numpy as np
import pytest

from hcoda import Graph, InputError, PosteriorHCODA
from hcoda.graph.attributes import Attributes, Counts

PATH = [[0, 1], [1, 2]]


def test_default_weights_are_the_papers():
    graph = Graph(["a", "b", "c"], PATH, weights=[2, 3])
    assert graph.end_weights.tolist() == [[1, 0.5], [0.5, 1]]
    # Strengths are 2, 5 and 3.
    assert graph.triangle_weights.tolist() == [2 / 5, 3 / 5]


def test_a_graph_is_read_only_and_owns_its_arrays():
    weights = np.array([2.0, 3.0])
    graph = Graph(3, PATH, weights=weights)
    weights[0] = 9
    assert graph.weights[0] == 2
    with pytest.raises(ValueError, match="read-only"):
        graph.weights[0] = 9
    with pytest.raises(AttributeError, match="read-only"):
        graph.weights = weights


@pytest.mark.parametrize(
    ("nodes", "edges", "options", "message"),
    [
        (["a", "a"], [], {}, "'a' belongs to more than one"),
        (0, [], {}, "no nodes"),
        (2, PATH, {}, "nodes 0 to 1"),
        (3, [[0, 1], [1, 0]], {}, "loop or repeat"),
        (3, [[1, 1]], {}, "loop or repeat"),
        (3, PATH, {"weights": [1, -1]}, "index 1 has the weight -1"),
        (3, PATH, {"node_data": Attributes(2)}, "2 rows for 3 nodes"),
    ],
)
def test_bad_graphs_are_refused(nodes, edges, options, message):
    with pytest.raises(InputError, match=message):
        Graph(nodes, edges, **options)


def test_counts_keep_missing_cells_when_rows_are_taken():
    dense = np.array([[0, 2, np.nan], [0, 0, 0], [1, 0, 3]])
    taken = Counts.of(dense).take([2, 0, 0, 1])
    np.testing.assert_array_equal(taken.to_dense(), dense[[2, 0, 0, 1]])
    assert taken.totals().tolist() == [4, 2, 2, 0]


def test_a_fit_spells_out_neither_ids_nor_unit_weights_and_ranks_as_if_it_had():
    # On a ring every node ties, so the ids set the order.
    edges = np.column_stack([np.arange(120), np.roll(np.arange(120), 1)])
    numbered, named = Graph(120, edges), Graph(list(map(str, range(120))), edges, weights=[1] * 120)
    fits = [PosteriorHCODA().fit(graph) for graph in (numbered, named)]
    assert not {"ids", "weights"} & vars(numbered).keys()
    assert np.array_equal(fits[0].ranks_, fits[1].ranks_)
    assert numbered.weights.tolist() == [1] * 120
