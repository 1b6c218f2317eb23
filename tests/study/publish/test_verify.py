import json

import pytest

from hcoda.errors import InputError
from hcoda.study.publish.reference import refresh
from hcoda.study.publish.verify import Tolerances, compare

TEXT = """
    seeds: [1, 2]
    methods: [degree]
    studies:
      generated: {generator: {nodes: 100, kind: edge}}
      given: {dataset: bond/disney}
"""


@pytest.fixture
def reference(bench):
    folder = bench.folder / "data/bond/disney"
    folder.mkdir(parents=True)
    (folder / "nodes.csv").write_text("id,x\na,1.5\nb,2.5\nc,3.1\n")
    (folder / "edges.csv").write_text("source,target\na,b\na,c\n")
    (folder / "truth.csv").write_text("id,outlier\na,1\nb,0\nc,0\n")
    bench.run(TEXT)
    refresh([bench.results], bench.folder / "reference")
    return bench.folder / "reference/results"


def change(path, column, by):
    header, first, *rest = (line.split(",") for line in path.read_text().splitlines())
    first[header.index(column)] = str(float(first[header.index(column)]) + by)
    path.write_text("".join(",".join(cells) + "\n" for cells in (header, first, *rest)))


@pytest.mark.parametrize(
    ("table", "column", "by", "differences"),
    [
        ("accuracy.csv", "runtime_ms", 1000, 0),
        ("accuracy.csv", "auc_mean", 0.0001, 0),
        ("accuracy.csv", "auc_mean", 0.003, 1),
        ("accuracy.csv", "seeds", 1, 1),
        ("accuracy.csv", "nodes", 1, 2),
        ("summary.csv", "sd", -0.003, 1),
    ],
)
def test_a_changed_number(bench, reference, table, column, by, differences):
    change(bench.results / table, column, by)
    assert len(compare(bench.results, reference).differences) == differences


@pytest.mark.parametrize("name", ["summary.csv", "accuracy.csv", "accuracy.md"])
def test_a_reference_table_that_is_missing_or_edited(bench, reference, name):
    (reference / name).write_text((reference / name).read_text().replace("100", "101"))
    assert compare(bench.results, reference).differences
    (reference / name).unlink()
    assert compare(bench.results, reference).differences


def test_absent_data_is_reported_and_never_erases_the_reference(bench, reference):
    (bench.folder / "data/bond/disney/truth.csv").unlink()
    bench.run()
    comparison = compare(bench.results, reference)
    assert (comparison.differences, list(comparison.skipped)) == ([], ["given"])
    assert comparison.values > 20
    with pytest.raises(InputError, match="reference is unchanged"):
        refresh([bench.results], reference.parent)
    assert json.loads((reference / "provenance.json").read_text())["skipped"] == {}


def with_theirs(library, optional="true"):
    return f"""
        seeds: [1, 2]
        methods:
          degree:
          theirs: {{detector: "{library}:IsolationForest", optional: {optional}}}
        studies:
          generated: {{generator: {{nodes: 100, kind: edge}}}}
    """


def test_an_optional_method_is_compared_only_where_both_runs_have_it(bench):
    reference = bench.folder / "reference/results"
    bench.run(with_theirs("no_such_library"))
    refresh([bench.results], reference.parent)

    bench.run(with_theirs("sklearn.ensemble"))
    only_fresh = compare(bench.results, reference)
    assert (only_fresh.differences, only_fresh.unpaired_methods) == ([], {"theirs"})
    refresh([bench.results], reference.parent)
    both = compare(bench.results, reference)
    assert both.values == 2 * only_fresh.values and not both.unpaired_methods

    bench.run(with_theirs("no_such_library"))
    only_reference = compare(bench.results, reference)
    assert only_reference.differences == []
    assert "optional method theirs" in next(only_reference.lines())
    with pytest.raises(InputError, match="did not run theirs"):
        refresh([bench.results], reference.parent)
    assert "theirs" in (reference / "summary.csv").read_text()


def test_a_method_that_is_not_optional_must_be_in_both_runs(bench):
    bench.run(with_theirs("no_such_library"))
    refresh([bench.results], bench.folder / "reference")
    bench.run(with_theirs("sklearn.ensemble", optional="false"))
    assert compare(bench.results, bench.folder / "reference/results").differences


@pytest.mark.parametrize(
    ("study", "metric", "deviation", "allowed", "refused"),
    [
        ("given", "auc", "0", 0.01, 0.02),  # one of 100 outliers
        ("given", "auc", "0.02", 0.05, 0.06),
        ("given", "groups", "0", 1, 2),
        ("planted", "auc", "0", 0.01, 0.02),
        ("unchanged", "ca", "0.02", 0.002, 0.003),
        ("generated", "auc", "0.02", 0.002, 0.003),
    ],
)
def test_only_a_real_graph_with_outliers_may_move_by_a_node_and_as_its_seeds_do(
    study, metric, deviation, allowed, refused
):
    studies = {
        "given": {"dataset": "amazon"},
        "planted": {"dataset": "four_area", "inject": {"injected": 0.1}},
        "unchanged": {"dataset": "four_area"},
        "generated": None,
    }
    share = "" if study == "unchanged" else "10"
    record = {"study": study, "nodes": "1000", "injected_pct": share, "metric": metric}
    record |= {"mean": "0.5", "sd": deviation, "seeds": "5"}
    tolerances = Tolerances([record], {"studies": studies})
    assert allowed <= tolerances.of("summary.csv", record, "mean") < refused
    assert tolerances.of("summary.csv", record, "seeds") < 1
