"""Small logs, each written after a real export that was misread or refused."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hcoda import Graph, PosteriorHCODA, read_graph

EXPORTS = Path(__file__).parents[1] / "cases" / "exports"


def read(name, **options):
    return read_graph(EXPORTS / name, **options)


def notes(graph):
    return " ".join(graph.notes)


def instant(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def arcs(graph):
    return sorted(" ".join(pair) for pair in graph.ids[graph.rows.ends])


@pytest.mark.parametrize(
    ("name", "n_nodes", "n_edges"),
    [
        ("repeated-flag", 16, 16),
        ("ports-as-ends/flows.csv", 7, 10),
        ("list-in-cell/mail.csv", 8, 24),
        ("list-in-cell/papers.csv", 28, 60),
        ("delimiter-guess/papers.csv", 28, 60),
        ("sibling-files-ignored", 12, 10),
        ("sibling-files-ignored/raw", 12, 10),
        ("json-lines/conn.json", 13, 30),
        ("zeek-header/conn.log", 13, 30),
        ("duplicate-header/transfers.csv", 14, 33),
        ("double-colon/ratings.dat", 47, 55),
        ("two-sides-merged/ratings.tsv", 30, 55),
        ("empty-last-column/flows.csv", 13, 23),
        ("one-bad-row/empty-end.csv", 13, 32),
        ("one-bad-row/infinity.csv", 14, 33),
        ("ends-suggested-wrong/wires.csv", 46, 50),
        ("through-floats/decimal_ids", 3, 3),
    ],
)
def test_nodes_and_edges(name, n_nodes, n_edges):
    graph = read(name)
    assert (graph.n_nodes, graph.n_edges) == (n_nodes, n_edges)


@pytest.mark.parametrize("name", ["flows.csv", "no-repeat.csv"])
def test_a_number_names_a_column_by_its_place(name):
    graph = read(f"first-row-as-header/{name}", source_column=1, target_column=3)
    assert (graph.n_nodes, graph.n_edges, len(graph.rows)) == (13, 23, 40)


@pytest.mark.parametrize(
    ("name", "measurements", "categories"),
    [
        ("codes-as-measurements/flows.csv", ["bytes"], ["dst_port"]),
        ("codes-as-measurements/hex-ports.csv", ["bytes"], ["dport"]),
        ("codes-as-measurements/transfers.csv", ["amount"], ["Payer Bank"]),
        ("time-as-measurement/ts.csv", [], []),
        ("time-as-measurement/tstamp.csv", [], []),
        ("time-as-measurement/split-date.csv", [], []),
        ("time-misguessed/durations.xlsx", ["duration"], []),
        ("parquet/evolved.parquet", ["amount"], []),
        ("parquet/seed=3/edges.parquet", ["amount"], []),
        ("parquet/spark_out", ["amount", "month"], []),
        ("dropped-in-silence/dynamic.gexf", [], ["kind"]),
        ("dropped-in-silence/relations.net", [], ["relation"]),
    ],
)
def test_kinds_of_column(name, measurements, categories):
    data = read(name).edge_data
    assert [list(data.measurement_names), list(data.category_names)] == [measurements, categories]
    assert not data.count_names


@pytest.mark.parametrize("name", ["json-lines/conn.json", "zeek-header/conn.log"])
def test_zeeks_values_are_those_that_pandas_reads(name):
    expected, rows = pd.read_json(EXPORTS / "json-lines/conn.json", lines=True), read(name).rows
    assert rows.data.measurement_names == ("duration", "orig_bytes", "resp_bytes")
    assert rows.data.measurements == pytest.approx(expected[[*rows.data.measurement_names]].values)
    assert rows.times == pytest.approx(expected.ts.values, rel=0, abs=1e-3)


@pytest.mark.parametrize("name", ["label-text", "label01", "laundering"])
def test_a_label_among_the_data_is_named(name):
    assert "may give the answer away" in notes(read(f"label-as-feature/{name}.csv"))


def test_bad_rows_are_counted_and_located():
    assert "skipped 1 row with no To (line 2)" in notes(read("one-bad-row/empty-end.csv"))
    assert "3 rows where it is infinite (line 7, line 20, line 33)" in notes(
        read("one-bad-row/infinity.csv")
    )


def test_codes_and_ids_keep_every_digit():
    assert read("through-floats/zeros_code.csv").rows.data.levels == (("01", "001", "1"),)
    (levels,) = read("through-floats/bigint_code.csv").rows.data.levels
    assert levels == tuple(f"123456789012345678{last}" for last in "012")
    assert read("through-floats/long_ids.graphml", id_column="uid").ids[0] == "1234567890123456789"
    assert read("through-floats/decimal_ids").ids.tolist() == ["0", "1", "2"]


def test_ids_that_pandas_has_rounded_are_a_warning():
    with pytest.warns(UserWarning, match="target are floats too large"):
        Graph.from_pandas(None, pd.read_csv(EXPORTS / "float-ids/follows.csv").dropna())


@pytest.mark.parametrize(
    ("name", "unit", "first"),
    [
        ("time-as-measurement/tstamp.csv", "steps", 500_069),
        ("time-as-measurement/split-date.csv", "dates", instant("2029-10-03")),
        ("time-misguessed/seconds_since_start.csv", "steps", 30_000),
        ("time-misguessed/hourly_two_values.csv", "clock", instant("2024-03-01 14:00")),
        ("time-misguessed/1904_general.xlsx", "clock", instant("2024-03-01 03:00")),
        ("parquet/zoned.parquet", "clock", instant("2024-03-30 19:00")),
        ("parquet/zoned_arrow_dtype.parquet", "clock", instant("2024-03-30 19:00")),
        ("dropped-in-silence/dynamic.gexf", "clock", instant("2024-03-01 03:00")),
    ],
)
def test_times(name, unit, first):
    rows = read(name).rows
    assert (rows.time_unit, rows.times[0]) == (unit, first)


def test_order_follows_the_instant_and_hours_the_wall_clock():
    rows = read("time-offsets/dst.csv").rows
    assert np.diff(rows.times).tolist() == [20 * 60, 40 * 60]
    assert (rows.clock % 86_400 // 60).tolist() == [170, 130, 170]
    rows = read("time-offsets/named_zones.csv").rows
    assert set(rows.times) == {instant("2024-03-05 12:00")}
    assert (rows.clock % 86_400 // 3600).tolist() == [12, 4, 7]


def test_lockstep_is_found_whatever_the_zones():
    utc, local = (
        PosteriorHCODA(signals=["groups"]).fit(read(f"time-offsets/lockstep_{name}.csv.gz"))
        for name in ("utc", "local")
    )
    assert utc.groups_[0].size == 12
    assert utc.groups_[0].members in [group.members for group in local.groups_]


def test_partitions_are_columns_and_durations_seconds():
    assert sorted(set(read("parquet/hive").rows.times)) == [1, 2, 3]
    assert read("time-misguessed/durations.xlsx").rows.data.measurements[:2, 0].tolist() == [
        180,
        600,
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("comment_first.gml", ["1 2", "2 1", "2 3"]),
        ("cytoscape_directed.json", ["a b", "b c", "c d"]),
        ("matrix.net", ["1 2", "2 3", "3 1"]),
        ("mutual.gexf", ["a b", "b a", "b c", "c d"]),
        ("per_edge_directed.graphml", ["a b", "b a", "b c"]),
    ],
)
def test_a_declared_direction_is_kept(name, expected):
    graph = read(f"direction-lost/{name}")
    assert graph.rows.directed and arcs(graph) == expected


def test_what_a_format_holds_is_kept_or_named():
    graph = read("dropped-in-silence/color.json")
    assert graph.node_data.names == ("stats.age",) and "ignored color, index" in notes(graph)
    graph = read("dropped-in-silence/dynamic_weight.gexf")
    assert (graph.rows.weights.tolist(), graph.rows.times.tolist()) == ([100, 1, 5], [1, 2, 1])
    assert "the ends of periods" in notes(graph)
    assert read("dropped-in-silence/relations.net").rows.data.levels == (("likes", "dislikes"),)


def test_ogbs_graphs_are_numbered_through_and_have_their_features():
    graph = read("sibling-files-ignored/raw")
    assert graph.edges[[0, 3, 6]].tolist() == [[0, 1], [4, 5], [7, 8]]
    assert graph.node_data.measurements[:2].tolist() == [[1, 0], [2, 2]]
    assert len(graph.edge_data.names) == 2


@pytest.mark.parametrize("name", ["voccalltype1", "calltype_2", "status_404"])
def test_a_tally_of_one_value_of_a_code_is_no_code(name):
    numbers = np.random.default_rng(0).integers(1, 5000, 300)
    nodes = pd.DataFrame({"id": range(300), name: numbers})
    edges = pd.DataFrame({"source": range(299), "target": range(1, 300)})
    assert Graph.from_pandas(nodes, edges).node_data.measurement_names == (name,)
