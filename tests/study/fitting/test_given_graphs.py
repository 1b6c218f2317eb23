import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from hcoda import PosteriorHCODA, read_graph
from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.io.writing.authors import write_authors
from hcoda.study.datasets import downloads, four_area, sources
from hcoda.study.datasets.bibliography import write_bibliography
from hcoda.study.datasets.sample import Sample, load_sample, save_sample
from hcoda.study.datasets.truth import read_truth
from hcoda.study.report.case_studies import case_studies
from tests.study.datasets.server import serving
from tests.workflow.project import ROOT

PATH = Graph(["007", "7", "NA"], [[0, 1], [1, 2]])
HOSTILE = "=1+1<script>alert(1)</script>|$x$"


def truth(tmp_path, text, encoding="utf-8"):
    (tmp_path / "truth.csv").write_bytes(text.encode(encoding))
    return read_truth(tmp_path / "truth.csv", PATH, {})


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("id,outlier\n007,0\n7,1\nNA,0\n", "utf-8"),
        ("ID; Outlier\r\nNA;FALSE\r\n7;TRUE\r\n007;FALSE\r\n", "utf-16"),
        ("My labels\n\nid\tis_outlier\n7\t1.0\n", "utf-8-sig"),
    ],
)
def test_truth_as_people_save_it(tmp_path, text, encoding):
    outliers, communities = truth(tmp_path, text, encoding)
    assert (outliers.tolist(), communities) == ([False, True, False], None)


def test_communities_may_be_words(tmp_path):
    outliers, communities = truth(tmp_path, "id,community\n7,b\nNA,A\n007,a\n")
    assert (outliers, communities.tolist()) == (None, [1, 2, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,outlier\n007,0\n7,2\nNA,0\n", "line 3, column 'outlier': '2' is neither"),
        ("id,outlier\n007,0\n8,1\n", "line 3: the id '8' is not in the graph"),
        ("id,outlier\n7,0\n7,1\n", "line 3: the id '7' is listed twice"),
        ("id,outlier\n007,0\n7,1\n", "no row, such as 'NA'"),
        ("id,label\n007,0\n", "needs a column `outlier`"),
        ("id,community\n007,1\n7,\nNA,2\n", "line 3.*no community"),
    ],
)
def test_faulty_truth(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        truth(tmp_path, text)


def test_a_stored_graph_comes_back_the_same(tmp_path):
    data = Attributes(
        3,
        measurements=[[1.5], [np.nan], [2]],
        counts=[[0, 2], [1, 0], [0, 0]],
        categories=[[0], [-1], [1]],
        levels=[["é", "b"]],
    )
    graph = Graph(PATH.ids, PATH.edges, weights=[2, 3], node_data=data, triangle_weights=[0.1, 0.2])
    save_sample(tmp_path / "g.npz", Sample(graph, outliers=np.array([True, False, False])))
    back = load_sample(tmp_path / "g.npz")
    for name in ("ids", "edges", "weights", "end_weights", "triangle_weights"):
        np.testing.assert_array_equal(getattr(back.graph, name), getattr(graph, name))
    for name in ("measurements", "categories", "levels", "names"):
        np.testing.assert_array_equal(getattr(back.graph.node_data, name), getattr(data, name))
    assert back.graph.node_data.counts.to_dense().tolist() == [[0, 2], [1, 0], [0, 0]]
    assert (back.outliers.tolist(), back.communities) == ([True, False, False], None)


def test_a_stored_log_keeps_the_places_of_its_rows(tmp_path):
    header, *lines = (ROOT / "examples/payments/edges.csv").read_text().splitlines()[:300]
    no_end, loop = "A1,,2025-01-06T03:55:36,3", "A119,A119,2025-01-06T03:55:36,3"
    (tmp_path / "log.csv").write_text("\n".join([header, no_end, *lines, loop]))
    graph = read_graph(tmp_path / "log.csv")
    save_sample(tmp_path / "g.npz", Sample(graph))
    given, stored = (
        PosteriorHCODA(signals=["rarity"]).fit(each).rows_
        for each in (graph, load_sample(tmp_path / "g.npz").graph)
    )
    assert len(stored) == 301 and stored.equals(given)


def test_own_tables_with_and_without_truth_and_with_text_that_stays_text(bench):
    # A star: its hub is the outlier, and has the highest degree.
    bench.write("edges.csv", "source,target\n" + "".join(f"{HOSTILE},{n}\n" for n in range(19)))
    bench.write("truth.csv", f"id,outlier\n{HOSTILE},1\n")
    text = """
        title: <b>$x$</b>
        seeds: 1
        methods: [degree]
        studies:
          judged: {files: {edges: edges.csv, truth: truth.csv}}
          unjudged: {files: {edges: edges.csv}, extracted: 0.1}
    """
    bench.run(text, report=True)
    (row,) = csv.DictReader((bench.results / "accuracy.csv").read_text().splitlines())
    assert [row[key] for key in ("nodes", "injected_pct", "od_mean", "auc_mean")] == [
        "20",
        "5",
        "1",
        "1",
    ]
    page = (bench.results / "report.html").read_text()
    assert "&lt;script&gt;alert" in page and "<script" not in page and "<b>" not in page
    assert r"\<script\>alert(1)\</script\>\|\$x\$" in (bench.results / "report.md").read_text()
    assert f"\n'{HOSTILE},1," in (bench.results / "unjudged/degree/nodes.csv").read_text()


def test_injection_into_a_bibliography_and_a_sweep_over_a_choice(bench):
    text = """
        seeds: [1, 2]
        studies:
          a:
            dataset: generated_bibliography
            inject: {kind: [swap, edge], injected: 0.05}
            methods: {posterior: {n_communities: 4}, degree: , oracle: }
            plot: kind
            metrics: auc
    """
    auc = bench.run(text, report=True).runs.groupby(["method", "kind"]).auc.mean().to_dict()
    assert {method for method, _ in auc} == {"posterior", "degree"}
    assert auc["posterior", "swap"] > 0.85 and auc["posterior", "edge"] > 0.85
    assert (bench.results / "figures/a.png").exists()


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ("[1.0]", "has the shape"),
        ("None", "must set"),
        ("graph.degrees * float('nan')", "must set"),
    ],
)
def test_a_faulty_outside_detector(bench, scores, message):
    bench.write("faulty.py", f"class D:\n def fit(self, graph): self.decision_scores_ = {scores}")
    with pytest.raises(InputError, match=f"faulty:D: .*{message}"):
        bench.run("seeds: 1\nstudies: {a: {methods: {d: {detector: 'faulty:D'}}}}")


def test_the_authors_release_is_skipped_then_downloaded_and_studied(bench, monkeypatch):
    for name in ("paper", "authors-release"):
        bench.write(f"{name}.yaml", (ROOT / f"config/experiments/{name}.yaml").read_text())
    text = "extends: authors-release\nstudies: {four_area: {seeds: 1, extracted: 0.05}}"
    assert "HCODA_OFFLINE" in bench.run(text).studies["four_area"]["skipped"]

    write_bibliography(bench.folder / "tables")
    graph, release = four_area.build_graph(bench.folder / "tables"), bench.folder / "release"
    labels = [np.arange(count) % 4 + 1 for count in (graph.n_nodes, graph.n_edges)]
    write_authors(release, graph, *labels)
    remote = downloads.AUTHORS_RELEASE
    checksums = {name: downloads.git_blob_id(release / name) for name in remote.files}
    with serving(release, monkeypatch) as (url, _):
        monkeypatch.setitem(
            sources.REMOTES, remote.folder, replace(remote, url=url, files=checksums)
        )
        found = case_studies(bench.run(text, report=True).runs)
    assert set(found) == {"hcoda", "coda", "authors", "posterior", "as-released"}
    assert found["hcoda"]["node_columns"] == ["DB", "DM", "ML", "IR"]
    assert found["hcoda"]["venues"][:3] == ["AAAI", "CIKM", "CVPR"]
    assert "Absent from this snapshot" in (bench.results / "claims.csv").read_text()


@pytest.mark.parametrize(
    "edges", ["[days/1.csv, days/2.csv]", "'days/*.csv'", "days", "[days/1.csv, 'days/[2-9].csv']"]
)
def test_many_files_and_a_saved_reading(bench, edges):
    (bench.folder / "days").mkdir()
    bench.write("days/1.csv", "a,b,size,truth\nx,y,1.5,1\ny,z,2.5,0\n")
    bench.write("days/2.csv", "b,a,truth,size\nw,z,0,3.5\nw,x,1,4.5\n")
    columns = "{a: target, b: source, size: weight, truth: ignored}"
    bench.write("reading.yaml", f"format_version: 1\ndirected: true\nedges: {columns}\n")
    files = f"{{edges: {edges}, read_as: reading.yaml}}"
    bench.run(f"seeds: 1\nmethods: [degree]\nstudies: {{a: {{files: {files}}}}}", report=True)
    graph = load_sample(bench.work / "preprocessed/a.npz").graph
    assert ["".join(ends) for ends in graph.ids[graph.rows.ends]] == ["yx", "zy", "wz", "wx"]
    assert (graph.rows.weights.tolist(), graph.edge_data.names) == ([1.5, 2.5, 3.5, 4.5], ())
    source = sources.locate_files(yaml.safe_load(files), [bench.folder])
    assert [Path(path).name for path in source.checksums()] == ["1.csv", "2.csv", "reading.yaml"]
