import pytest

from hcoda.study.evaluation import aggregation, printed
from hcoda.study.evaluation.claims import claims
from hcoda.study.evaluation.comparisons import contests, distance_to_printed, ranking
from hcoda.study.evaluation.results import Results, Row, Study
from tests.study.evaluation.made_up import ROW, runs


def claim(key, study):
    return next(c for c in claims(Results("x", studies={study.name: study})) if c.key == key)


def test_the_printed_gain_rests_on_the_misprint():
    table = printed.table()
    assert len(table) == 18
    assert round(printed.gain("od", table), 3) == 0.062
    assert round(printed.gain("od", table.keys() - {printed.MISPRINTED_ROW}), 3) == 0.028
    assert round(printed.gain("ca", table), 3) == 0.022


@pytest.mark.parametrize(
    ("hcoda", "verdict"),
    [
        ([0.530, 0.531, 0.532], "reproduced"),
        ([0.600, 0.601, 0.602], "reproduced"),
        ([0.501, 0.502, 0.503], "not reproduced"),
        ([0.400, 0.401, 0.402], "not reproduced"),
        ([0.400, 0.530, 0.660], "inconclusive"),
        ([0.600], "inconclusive"),
    ],
)
def test_the_verdict_on_a_gain_follows_the_data(hcoda, verdict):
    study = Study("accuracy", runs=runs("coda", od=[0.5] * len(hcoda)) + runs("hcoda", od=hcoda))
    assert claim("od_gain", study).verdict == verdict
    assert claim("od_gain", study).estimate.mean == pytest.approx(sum(hcoda) / len(hcoda) / 0.5 - 1)


def test_the_misprinted_row_is_in_no_comparison():
    misprinted = Row(10000, "global", 10.0, 5.0)
    cells = runs("coda", od=[0.8, 0.8]) + runs("hcoda", od=[0.8, 0.8])
    cells += runs("coda", misprinted, od=[0.1, 0.1]) + runs("hcoda", misprinted, od=[1, 1])
    study = Study("accuracy", runs=cells)
    assert claim("od_gain", study).estimate.mean == 0
    ours = [cell for cell in study.cells if cell.method == "hcoda"]
    assert distance_to_printed(ours, "hcoda", "od") == pytest.approx(0)


def test_consistency_needs_a_gain_at_every_size():
    large = ROW._replace(nodes=10000)
    cells = runs("coda", od=[0.5, 0.5]) + runs("hcoda", od=[0.6, 0.6])
    cells += runs("coda", large, od=[0.5, 0.5])
    for hcoda, verdict in ((0.6, "reproduced"), (0.4, "partly reproduced")):
        study = Study("accuracy", runs=cells + runs("hcoda", large, od=[hcoda] * 2))
        assert claim("consistent_sizes", study).verdict == verdict


@pytest.mark.parametrize(
    ("accuracies", "higher", "flat"),
    [
        ((0.5, 0.6, 0.8, 0.81), "reproduced", "reproduced"),
        ((0.8, 0.8, 0.8, 0.8), "not reproduced", "reproduced"),
        ((0.8, 0.8, 0.79, 0.5), "not reproduced", "not reproduced"),
    ],
)
def test_the_claims_on_lambda3(accuracies, higher, flat):
    sweep = zip((0.1, 0.5, 1, 2), accuracies, strict=True)
    cells = sum((runs("hcoda", swept={"lambda3": x}, od=[od] * 3) for x, od in sweep), ())
    assert claim("lambda3_higher_hcoda", Study("lambda3", runs=cells)).verdict == higher
    assert claim("lambda3_flat", Study("lambda3", runs=cells)).verdict == flat


@pytest.mark.parametrize(
    ("source", "hcoda", "authors", "verdict"),
    [
        ("four_area", True, False, "reproduced"),
        ("four_area", False, True, "partly reproduced"),
        ("four_area", False, False, "not reproduced"),
        ("generated_bibliography", True, True, "not tested"),
    ],
)
def test_a_case_study(source, hcoda, authors, verdict):
    cells = ()
    for method, flagged in (("hcoda", hcoda), ("authors", authors), ("posterior", True)):
        named = {"Sabyasachi Saha": {"rank": 3, "of": 9, "outlier": flagged}}
        cells += runs(method, case_study=[{"named": named}])
    study = Study("four_area", source=source, runs=cells)
    assert claim("case_saha", study).verdict == verdict
    assert claim("case_krka", study).verdict == "not tested"


def test_rankings():
    # The printed CODA accuracies of this row are 0.760 and 0.739.
    cells = runs("coda", swept={"x": 1}, od=[0.9], ca=[0.9])
    cells += runs("coda", swept={"x": 2}, od=[0.75], ca=[0.769])
    assert ranking(Study("a", rank_by="accuracy", runs=cells))[0].setting == "x=1"
    best = ranking(Study("a", rank_by="printed_coda", runs=cells))[0]
    assert (best.setting, best.score) == ("x=2", pytest.approx(0.02))


def test_posterior_meets_its_best_rival_and_the_oracle_apart():
    means = {"posterior": 0.6, "coda": 0.5, "degree": 0.7, "oracle": 0.9}
    study = Study("a", runs=sum((runs(name, auc=[auc] * 2) for name, auc in means.items()), ()))
    for oracle, rival, difference in ((False, "degree", -0.1), (True, "oracle", -0.3)):
        (contest,) = contests(study, "auc", oracle=oracle)
        assert (contest.rival.method, contest.difference.mean) == (rival, pytest.approx(difference))


def test_overlaps():
    cells = runs("a", flagged=[[1, 2, 3, 4], [1, 2, 3, 5], [1, 6, 7, 8]])
    cells += runs("b", flagged=[[1, 2, 8, 9]])
    found = {(r["first"], r["second"]): r for r in aggregation.overlaps(Study("s", runs=cells))}
    assert [found["a", "a"][name] for name in ("lowest", "highest")] == [0.25, 0.75]
    assert found["a", "b"]["mean"] == 0.5
    assert ("b", "b") not in found


def test_no_two_rows_of_the_accuracy_table_share_a_key():
    studies = {name: Study(name, runs=runs("coda", od=[0.2, 0.4])) for name in ("a", "b")}
    studies["c"] = Study("c", runs=runs("coda", swept={"lambda1": 2}, od=[0.1]))
    studies["d"] = Study("d", in_table=False, runs=runs("hcoda", od=[0.1]))
    rows = aggregation.accuracy(Results("x", studies=studies))
    assert [r["method"] for r in rows] == ["coda (study=a)", "coda (study=b)", "coda (lambda1=2)"]
    assert (rows[0]["od_mean"], rows[0]["od_sd"]) == pytest.approx((0.3, 0.02**0.5))
