import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from hcoda import Graph, InputError, read_graph
from hcoda.graph.attributes import Attributes
from hcoda.io.formats.authors import read_authors
from hcoda.io.writing.authors import write_authors
from hcoda.study.datasets.four_area import build_graph

# "a_b_c" could be cut in two places, and only one of them gives an edge.
FILES = {
    "node.txt": "a|2|1\nb_c|0|3\na_b|1|1\nc|12|0\nJoseacute; Ñ.|0|1\n",
    "nodeLabel.txt": "a|1\nb_c|2\na_b|1\nc|2\nJoseacute; Ñ.|1\n",
    "edgeNode.txt": "edge_a_b_c|1|1\nedge_c_a|1|0\n",
    "edgeNodeLabel.txt": "edge_a_b_c|2\nedge_c_a|1\n",
    "node_node.txt": "a|b_c|2|c|1\nb_c|a|2\na_b\nc|a|1\nJoseacute; Ñ.\n",
    "node_edge.txt": "a|edge_a_b_c|0.5|edge_a_c|.25\nb_c|edge_b_c_a|1\na_b\nc|edge_c_a|1\n"
    "Joseacute; Ñ.\n",
}


def save(folder, form=str.encode, **changed):
    for name, text in FILES.items():
        (folder / name).write_bytes(form(changed.get(name.removesuffix(".txt"), text)))
    return folder


@pytest.mark.parametrize(
    "form",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "|\n\n").encode(),
        lambda text: (text.replace("|", " | ") + "  ").encode(),
        lambda text: text.rstrip().encode(),
    ],
)
def test_reading(tmp_path, form):
    parts, node_labels, edge_labels = read_authors(save(tmp_path, form))
    graph = Graph(**parts)
    assert graph.ids.tolist() == ["a", "b_c", "a_b", "c", "Joseacute; Ñ."]
    assert graph.edges.tolist() == [[0, 1], [3, 0]]
    assert graph.node_data.counts.to_dense().tolist() == [[2, 1], [0, 3], [1, 1], [12, 0], [0, 1]]
    assert graph.edge_data.counts.to_dense().tolist() == [[1, 1], [1, 0]]
    assert graph.weights.tolist() == [2, 1]
    assert graph.end_weights.tolist() == [[0.5, 1], [1, 0.25]]
    assert graph.triangle_weights.tolist() == [2 / (3 + 3 - 2), 1 / (12 + 3 - 1)]
    assert (node_labels.tolist(), edge_labels.tolist()) == ([1, 2, 1, 2, 1], [2, 1])


def test_counts_that_are_no_bibliography_get_the_default_triangle_weights(tmp_path):
    graph = read_graph(save(tmp_path, edgeNode="edge_a_b_c|9|1\nedge_c_a|1|0\n"))
    assert graph.triangle_weights.tolist() == [2 / (3 + 2 - 2), 1 / (1 + 3 - 1)]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("node", "b_c|0|3", "b_c|0", "node.txt, line 2: 1 numbers follow the name where 2"),
        ("node", "c|12", "\nc|x", "node.txt, line 5: 'x' is not a number"),
        ("node", "c|12", "c|-1", "node.txt, line 4: '-1' is not a number of at least 0"),
        ("node", "|", ",", "node.txt, line 1: the fields are not separated by"),
        ("node", "a_b|", "a|", "node.txt, line 3: 'a' is listed twice"),
        ("nodeLabel", "a_b|1", "z|1", "nodeLabel.txt, line 3: 'z' is not in node.txt"),
        ("nodeLabel", "a_b|1\n", "", "node.txt, line 3: 'a_b' is not in nodeLabel.txt"),
        ("nodeLabel", "a_b|1", "a_b|0", "nodeLabel.txt, line 3: the label is 0"),
        ("edgeNode", "edge_c_a", "edge_c_z", "edgeNode.txt, line 2: 'edge_c_z' is not edge_"),
        ("edgeNode", "edge_c_a", "edge_c_c", "edgeNode.txt, line 2: .* to itself"),
        ("edgeNode", "edge_c_a", "edge_b_c_a", "edgeNode.txt, line 2: .* listed twice"),
        ("edgeNodeLabel", "edge_c_a", "edge_c_b_c", "Label.txt, line 2: .* is not in edgeNode.txt"),
        ("node_node", "c|a|1", "c|z|1", "node_node.txt, line 4: 'z' is not in node.txt"),
        ("node_node", "c|a|1", "c|a", "node_node.txt, line 4: a name has no weight"),
        ("node_node", "c|a|1", "c|a|7", "node_node.txt, line 4: .* another weight"),
        ("node_node", "c|a|1", "c", "edgeNode.txt, line 2: node_node.txt does not list"),
        ("node_node", "c|a|1", "c|a|1|b_c|1", "node_node.txt, line 4: .* has no edge"),
        ("node_edge", "a_b\n", "a_b|edge_c_a|1\n", "node_edge.txt, line 3: .* not an edge of this"),
    ],
)
def test_a_fault_is_named_with_file_and_line(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read_authors(save(tmp_path, **{name: FILES[f"{name}.txt"].replace(old, new)}))


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"n_nodes": 4}, "node.txt, line 5: the file has 5 nodes, and the arguments say 4"),
        ({"n_edges": 3}, "edgeNode.txt, line 2: the file has 2 edges"),
        ({"n_communities": 1}, "nodeLabel.txt, line 2: .* K = 1"),
        ({"n_node_attributes": 3}, "node.txt, line 1: 2 numbers .* where 3"),
        ({"n_edge_attributes": 1}, "edgeNode.txt, line 1: 2 numbers .* where 1"),
    ],
)
def test_sizes_that_contradict_the_files(tmp_path, sizes, message):
    with pytest.raises(InputError, match=message):
        read_authors(save(tmp_path), **sizes)


def ring(ids):
    n = len(ids)
    counts = np.arange(2 * n).reshape(n, 2) / 3
    return Graph(
        ids,
        [(node, (node + 1) % n) for node in range(n)],
        weights=np.arange(n) / 7,
        node_data=Attributes(n, counts=counts),
        edge_data=Attributes(n, counts=counts * 30),
    )


def assert_round_trip(folder, graph):
    labels = np.arange(graph.n_nodes) % 4 + 1, np.arange(graph.n_edges) % 3 + 1
    write_authors(folder, graph, *labels)
    parts, *labels_back = read_authors(folder)
    back = Graph(**parts)
    for name in ("ids", "edges", "weights", "end_weights", "triangle_weights"):
        assert np.array_equal(getattr(back, name), getattr(graph, name)), name
    for name in ("node_data", "edge_data"):
        assert np.array_equal(*(getattr(g, name).counts.to_dense() for g in (back, graph)))
    assert all(map(np.array_equal, labels, labels_back))


NAMES = st.text("ab_ é;", min_size=1, max_size=5) | st.text("ab", max_size=3).map(
    ("x" * 31).__add__
)


@settings(max_examples=150, suppress_health_check=list(HealthCheck))
@given(st.lists(NAMES.filter(str.strip), min_size=3, max_size=7, unique=True))
def test_whatever_is_written_reads_back(tmp_path, ids):
    pairs = list(zip(ids, ids[1:] + ids[:1], strict=True))
    spellings = [name for a, b in pairs for name in {f"{a}_{b}", f"{b}_{a}"}]
    assume(len(set(spellings)) == len(spellings))
    assert_round_trip(tmp_path, ring(ids))


def test_four_area_reads_back(tmp_path, data_dir):
    assert_round_trip(tmp_path, build_graph(data_dir("four_area")))


@pytest.mark.parametrize(
    "ids", [["a|b", "c", "d"], ["a\nb", "c", "d"], [" ", "c", "d"], ["a", "b_c", "a_b", "c"]]
)
def test_the_writer_refuses_names_that_the_format_cannot_carry(tmp_path, ids):
    with pytest.raises(InputError, match="Rename"):
        write_authors(tmp_path / "out", ring(ids), np.ones(len(ids)), np.ones(len(ids)))
    assert not (tmp_path / "out").exists()


def test_the_writer_refuses_measurements(tmp_path):
    graph = Graph.from_arrays([(0, 1)], [0.5, -1.5])
    with pytest.raises(InputError, match="only counts"):
        write_authors(tmp_path, graph, [1, 1], [1])
