from collections import defaultdict
from statistics import mean, multimode

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hcoda import Graph
from tests.io.samples import content

HEADER = ["source", "target", "weight", "calls", "km", "kind"]
KINDS = {"counts": "calls", "measurements": "km", "categories": "kind"}
ENDS = {"source_column": "source", "target_column": "target"}


def merged(rows):
    return Graph.from_pandas(None, pd.DataFrame(rows, columns=HEADER), **ENDS, **KINDS)


def test_repeated_and_reversed_edges_merge_and_loops_go():
    graph = merged(
        [
            ("b", "a", 1, 2, 10.0, "mail"),
            ("c", "c", 9, 9, 9.0, "mail"),
            ("a", "c", 5, None, None, None),
            ("a", "b", 2, None, 20.0, "call"),
            ("b", "a", 4, 3, None, "call"),
        ]
    )
    assert content(graph)["edges"] == [("b", "a"), ("a", "c")]
    assert graph.weights.tolist() == [7, 5]
    assert content(graph)["edge_data"] == {
        "calls": ("count", [5, None]),
        "km": ("measurement", [15, None]),
        "kind": ("category", ["call", None]),
    }
    assert "dropped 1 self-loop" in graph.notes[-4]
    assert "4 rows merged into 2 undirected edges" in graph.notes[-3]


def test_directions_that_differ_are_added():
    graph = merged([("a", "b", 1, 2, 0.0, "x"), ("b", "a", 3, 5, 0.0, "x")])
    assert (graph.weights.tolist(), content(graph)["edge_data"]["calls"][1]) == ([4], [7])


@pytest.mark.parametrize(
    ("pairs", "weights"), [(["ab", "ba", "bc", "cb"], [1, 1]), (["ab", "ba", "bc"], [2, 1])]
)
def test_a_row_with_no_weight_weighs_one(pairs, weights):
    edges = pd.DataFrame(map(list, pairs), columns=HEADER[:2])
    assert Graph.from_pandas(None, edges).weights.tolist() == weights


END, SMALL = st.sampled_from("abcd"), st.integers(0, 5)
ROWS = st.lists(st.tuples(END, END, SMALL, SMALL, SMALL, st.sampled_from("xy")), min_size=1)


@given(ROWS)
def test_merging_agrees_with_a_dictionary_of_pairs(rows):
    rows = [("y", "z", 1, 1, 1, "x"), *rows]
    groups = defaultdict(list)
    for row in rows:
        if row[0] != row[1]:
            groups[frozenset(row[:2])].append(row)
    found = content(merged(rows))
    assert found["edges"] == [group[0][:2] for group in groups.values()]
    assert found["weights"] == [sum(row[2] for row in group) for group in groups.values()]
    for at, combine in ((3, sum), (4, mean), (5, lambda values: min(multimode(values)))):
        expected = [combine(row[at] for row in group) for group in groups.values()]
        assert found["edge_data"][HEADER[at]][1] == expected


@given(ROWS)
def test_listing_every_edge_both_ways_changes_nothing(rows):
    rows = [(*sorted(row[:2]), *row[2:]) for row in rows if row[0] != row[1]]
    assume(any(row[0] != row[1] for row in rows))
    assume(rows)
    both_ways = rows + [(row[1], row[0], *row[2:]) for row in rows]
    assert content(merged(both_ways)) == content(merged(rows))
