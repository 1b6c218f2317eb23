"""Small files, each written after a published one that was misread or refused."""

from pathlib import Path

import pytest

from hcoda import read_graph

CASES = Path(__file__).parents[1] / "cases"


def read_case(name, **options):
    files = sorted((CASES / name).iterdir())
    if len(files) == 1:
        return read_graph(files[0], **options)
    nodes = next(f for f in files if f.name in ("n.csv", "accounts.csv", "g.content"))
    return read_graph(nodes=nodes, edges=next(f for f in files if f != nodes), **options)


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_edges", "first"),
    [
        ("sif-relation-as-target", 12, 24, ["G0", "G1"]),
        ("time-first-contacts", 12, 24, ["101", "102"]),
        ("headerless-ends-in-later-columns", 12, 24, ["S00", "S01"]),
        ("start-end-steps-as-ends", 12, 24, ["0", "1"]),
        ("cytoscape-edge-table", 12, 24, ["G0", "G1"]),
        ("konect-bipartite", 12, 16, ["source:1", "target:1"]),
        ("incidence-matrix", 12, 16, ["P0", "U1"]),
        ("count-line-first", 12, 24, ["100", "101"]),
        ("adjacency-list", 12, 24, ["0", "1"]),
        ("adjacency-list-ragged", 7, 12, ["1", "2"]),
        ("gexf-not-named", 3, 3, ["0", "1"]),
        ("pajek-with-comment", 4, 4, ["1", "2"]),
        ("neo4j-apoc-all", 12, 24, ["0", "1"]),
        ("graphml-string-key-mixed", 6, 6, ["0", "1"]),
        ("code-column-mostly-digits", 12, 24, ["S0", "S1"]),
        ("signed-ratings", 12, 24, ["0", "1"]),
    ],
)
@pytest.mark.parametrize("is_renamed", [False, True], ids=["as named", "by content"])
def test_nodes_and_edges(name, n_nodes, n_edges, first, is_renamed, tmp_path):
    path, *others = (CASES / name).iterdir()
    if is_renamed and not others:
        (tmp_path / "data").write_bytes(path.read_bytes())
    graph = read_graph(tmp_path / "data") if is_renamed and not others else read_case(name)
    assert (graph.n_nodes, graph.n_edges) == (n_nodes, n_edges)
    assert graph.ids[graph.edges[0]].tolist() == first
    assert (graph.sides is not None) == (name in ("konect-bipartite", "incidence-matrix"))


@pytest.mark.parametrize(
    ("name", "side", "levels"),
    [
        ("sif-relation-as-target", "edge_data", [2]),
        ("dept-code-as-measurement", "node_data", [13]),
        ("code-column-mostly-digits", "edge_data", [3]),
        ("graphml-string-key-mixed", "edge_data", [3]),
        ("class-column-among-words", "node_data", [5]),
        ("neo4j-admin-both", "node_data", [2]),
    ],
)
def test_categories(name, side, levels):
    assert [len(each) for each in getattr(read_case(name), side).levels] == levels


def test_what_is_a_weight_and_what_is_data():
    assert len(read_case("class-column-among-words").node_data.count_names) == 40
    assert read_case("neo4j-admin-both").weights[:3].tolist() == [1, 2, 3]
    ratings = read_case("signed-ratings")
    assert ratings.edge_data.measurements[:2, 0].tolist() == [4, -5]
    assert set(ratings.weights) == {1}


def test_two_mode_can_be_overruled_either_way():
    assert read_case("konect-bipartite", two_mode="no").n_nodes == 8
    graph = read_case("signed-ratings", two_mode=True)
    assert (graph.n_nodes, graph.sides.sum(), graph.ids[1]) == (24, 12, "target:1")
