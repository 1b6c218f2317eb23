"""One graph, as other programs write it."""

import gzip
import io
import json
import shutil
import tarfile
import zipfile

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import mmwrite

from hcoda import InputError, read_graph
from tests.io.test_cases import CASES


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def d3(graph):
    links = [
        {"source": a - 1, "target": b - 1, "weight": w} for a, b, w in graph.edges(data="weight")
    ]
    return {"nodes": [{"name": f"n{node}"} for node in graph], "links": links}


def matrix_market(graph, path):
    with path.open("wb") as file:
        mmwrite(file, nx.to_scipy_sparse_array(graph))


def metis(graph, path):
    lines = [" ".join(map(str, graph[node])) for node in graph]
    path.write_text("\n".join([f"{len(graph)} {graph.number_of_edges()}", *lines, ""]))


WRITERS = {
    "gml": nx.write_gml,
    "gexf": nx.write_gexf,
    "graphml": nx.write_graphml,
    "pajek": nx.write_pajek,
    "adjlist": nx.write_adjlist,
    "metis": metis,
    "node-link": as_json(nx.node_link_data),
    "adjacency json": as_json(nx.adjacency_data),
    "cytoscape json": as_json(nx.cytoscape_data),
    "d3": as_json(d3),
    "matrix market": matrix_market,
    "matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "bare matrix": lambda g, path: nx.to_pandas_adjacency(g).to_csv(
        path, header=False, index=False
    ),
}


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=5)
@given(seed=st.integers(0, 1000))
def test_a_format_is_known_by_its_content(name, seed, tmp_path_factory):
    written = nx.convert_node_labels_to_integers(nx.gnm_random_graph(15, 30, seed), first_label=1)
    for at, (*_, data) in enumerate(written.edges(data=True)):
        data["weight"] = 1.5 + at
    path = tmp_path_factory.mktemp("formats") / "graph"
    WRITERS[name](written, path)
    if seed % 2:
        path.write_bytes(gzip.compress(path.read_bytes()))
    graph = read_graph(path)
    assert graph.degrees.tolist() == [degree for _, degree in written.degree]
    weights = [1] * 30 if name in ("adjlist", "metis") else [1.5 + at for at in range(30)]
    assert sorted(graph.weights) == weights


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        ('*Vertices 3\n1 "a"\n2 "a"\n*Arcslist\n1 2 3\n', ["1 2", "1 3"]),
        ("*Vertices 4 2\n*Matrix\n1 0\n1 1\n", ["1 3", "2 3", "2 4"]),
        (
            "%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 1\n2 3\n",
            ["row:1 column:1", "row:2 column:3"],
        ),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 ] "
            "edge [ source 2 target 1 ] ]",
            ["2 1"],
        ),
        (
            '{"type":"node","id":"0"}\n{"type":"node","id":"1"}\n'
            '{"type":"relationship","id":"0","start":{"id":"1"},"end":{"id":"0"}}\n',
            ["1 0"],
        ),
        (":START_ID(User),:END_ID(Film)\n1,1\n1,2\n", ["User:1 Film:1", "User:1 Film:2"]),
    ],
)
def test_rarer_forms(tmp_path, text, pairs):
    (tmp_path / "graph").write_text(text)
    graph = read_graph(tmp_path / "graph")
    assert [" ".join(pair) for pair in graph.ids[graph.edges]] == pairs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE gexf [<!ENTITY a "b">]><gexf><graph>&a;</graph></gexf>', "XML entities"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "GML"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 5\n1 2 3\n", "Matrix Market"),
        ("%%MatrixMarket matrix coordinate real general\n%\n2 2 1\n1 2 1,5\n", "line 4: '1,5'"),
        ("LEDA.GRAPH\nvoid\nvoid\n-2\n2\n|{}|\n|{}|\n1\n1 2 0 |{}|\n", "LEDA"),
        ('{"people": []}', "without `links`"),
        ("digraph G {\n a -> b\n}", "Graphviz"),
    ],
)
def test_a_faulty_file_is_named(tmp_path, text, message):
    (tmp_path / "graph").write_text(text)
    with pytest.raises(InputError, match=message):
        read_graph(tmp_path / "graph")


WEIGHTED = {
    "gml": "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight {} ] ]",
    "pajek": "*Vertices 2\n*Edges\n1 2 {}\n",
    "matrix market": "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 {}\n",
    "integer matrix": "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 {}\n",
    "gexf": '<gexf><graph><nodes><node id="1"/><node id="2"/></nodes>'
    '<edges><edge source="1" target="2" weight="{}"/></edges></graph></gexf>',
    "table": "source,target,weight\n1,2,{}\n",
}


@pytest.mark.parametrize("name", WEIGHTED)
@settings(max_examples=15)
@given(
    digit=st.integers(1, 9),
    power=st.integers(-20, 20),
    style=st.sampled_from(["g", ".0e", ".0E", "+.0e", ".2e"]),
)
def test_a_number_is_read_however_c_prints_it(name, digit, power, style, tmp_path_factory):
    printed = format(digit * 10.0**power, style)
    path = tmp_path_factory.mktemp("numbers") / "graph"
    path.write_text(WEIGHTED[name].format(printed))
    graph = read_graph(path)
    assert graph.weights.tolist() == [pytest.approx(float(printed), rel=1e-12, abs=0)]
    assert not graph.edge_data.names


def test_fortran_exponents_in_matrix_market(tmp_path):
    (tmp_path / "graph").write_text(WEIGHTED["matrix market"].format("1.5D+03"))
    assert read_graph(tmp_path / "graph").weights.tolist() == [1500]


def test_lgl_headings_are_nodes_and_not_comments(tmp_path):
    (tmp_path / "g.lgl").write_text("# a\nb 1e-05\nc 7\n\n#b\nc 2\n# alone\n")
    graph = read_graph(tmp_path / "g.lgl")
    assert graph.ids.tolist() == ["a", "b", "c", "alone"]
    assert [" ".join(pair) for pair in graph.ids[graph.edges]] == ["a b", "a c", "b c"]
    assert graph.weights.tolist() == [1e-05, 7, 2]


@pytest.mark.parametrize(
    ("name", "text"), [("g.lgl", "# a\nb\nc\n"), ("g.sif", "a pp b c\n"), ("g.adjlist", "a b c\n")]
)
def test_a_graph_known_by_its_suffix_is_found_among_other_files(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    (tmp_path / "notes.txt").write_text("Exported on Monday.\n")
    graph = read_graph(tmp_path)
    assert [" ".join(pair) for pair in graph.ids[graph.edges]] == ["a b", "a c"]


@pytest.mark.parametrize("suffix", ["parquet", "parq", "pq"])
def test_parquet_tables_are_found_in_a_folder(tmp_path, suffix):
    pd.DataFrame({"source": ["a"], "target": ["b"]}).to_parquet(tmp_path / f"edges.{suffix}")
    pd.DataFrame({"id": ["a", "b", "alone"]}).to_parquet(tmp_path / f"nodes.{suffix}")
    assert read_graph(tmp_path).ids.tolist() == ["a", "b", "alone"]


@pytest.mark.parametrize("text", ["\na b\n", "# a\nb 1 2\n", "# a\n# two words\n"])
def test_a_faulty_line_of_lgl_is_named(tmp_path, text):
    (tmp_path / "g.lgl").write_text(text)
    with pytest.raises(InputError, match="line 2: LGL"):
        read_graph(tmp_path / "g.lgl")


def gml_of(*nodes):
    listed = "\n".join(f"node [ id {at} {node} ]" for at, node in enumerate(nodes))
    return f"graph [\n{listed}\nedge [ source 0 target 1 ] ]"


def test_gml_missing_numbers_are_missing_and_its_text_stays_text(tmp_path):
    nodes = ['label "a 1e-05" size NaN', "label Nan size -nan", 'label "b #1 Inf" size 2e-03']
    (tmp_path / "graph").write_text(gml_of(*nodes, 'label "c" size 1.5'))
    graph = read_graph(tmp_path / "graph")
    assert graph.labels.tolist() == ["a 1e-05", "Nan", "b #1 Inf", "c"]
    sizes = graph.node_data.measurements[:, 0].tolist()
    assert sizes == pytest.approx([float("nan"), float("nan"), 0.002, 1.5], nan_ok=True)


@pytest.mark.parametrize("infinity", ["Inf", "-Inf", "inf", "+Infinity", "-INF"])
def test_gml_infinity_is_named_with_its_node(tmp_path, infinity):
    (tmp_path / "graph").write_text(gml_of("size 1.5", f"size {infinity}", "size 2.5"))
    with pytest.raises(InputError, match=r"node 2.*size.*infinite"):
        read_graph(tmp_path / "graph")


@pytest.mark.parametrize("packing", ["zip", "gztar", "xztar"])
@pytest.mark.parametrize(
    ("case", "n_edges"),
    [("konect-bipartite", 16), ("gexf-not-named", 3), ("class-column-among-words", 30)],
)
def test_archives(tmp_path, packing, case, n_edges):
    (shutil.copytree(CASES / case, tmp_path / "in" / case) / "README").write_text("About it.")
    graph = read_graph(shutil.make_archive(tmp_path / "packed", packing, tmp_path / "in"))
    assert graph.n_edges == n_edges
    assert "packed." in graph.notes[0]


def test_an_archive_writes_nothing_outside_and_errors_name_it(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w") as tar:
        member = tarfile.TarInfo(f"../../..{tmp_path}/edges.csv")
        member.size = len(content := b"source,target\na,\n")
        tar.addfile(member, io.BytesIO(content))
    with pytest.raises(InputError, match=r"a\.tar/.*edges\.csv, line 2"):
        read_graph(tmp_path / "a.tar")
    assert not (tmp_path / "edges.csv").exists()
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.gml", "")
        archive.writestr("b.gml", "")
    with pytest.raises(InputError, match=r"both a\.gml and b\.gml"):
        read_graph(tmp_path / "two.zip")


def test_football_as_published(data_dir):
    graph = read_graph(data_dir("football") / "football.zip")
    assert (graph.n_nodes, graph.n_edges, graph.labels[0]) == (115, 613, "BrighamYoung")


def test_graphml_booleans_in_both_spellings(tmp_path):
    nodes = "".join(
        f'<node id="{at}"><data key="k">{value}</data></node>'
        for at, value in enumerate(["1", "false", "true", "0", "1"])
    )
    (tmp_path / "g.graphml").write_text(
        '<graphml><key id="k" for="node" attr.name="vip" attr.type="boolean"/>'
        f'<graph>{nodes}<edge source="0" target="1"/></graph></graphml>'
    )
    assert read_graph(tmp_path / "g.graphml").node_data.categories[:, 0].tolist() == [0, 1, 0, 1, 0]
