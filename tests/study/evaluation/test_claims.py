import pytest

from hcoda.study.evaluation import aggregation, printed
from hcoda.study.evaluation.claims import claims
from hcoda.study.evaluation.comparisons import contests, distance_to_printed, ranking
from hcoda.study.evaluation.effects import Score, effects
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


def over_readings(key, effect, values):
    readings = tuple(
        {"admitted": 1, effect: value, "mixing": at / 100} for at, value in enumerate(values)
    )
    rejected = {"admitted": 0, effect: 1.0, "mixing": 0}
    family = {"settings": {"mixing": {}}}
    return claim(key, Study("readings", family=family, readings=(*readings, rejected)))


@pytest.mark.parametrize(
    ("key", "effect", "claimed"),
    [
        ("od_gain", "od_gain", 0.062),
        ("od_gain_corrected", "od_gain", 0.028),
        ("ca_gain", "ca_gain", 0.022),
    ],
)
@pytest.mark.parametrize(
    ("times", "verdict"),
    [
        ([1.1] * 9 + [0], "holds"),
        ([2.1] * 8 + [1.1] * 2, "holds"),
        ([2.1] * 9 + [0], "larger than claimed"),
        ([1.1] * 8 + [0.9] * 2, "holds under some readings"),
        ([5] * 2 + [0.9] * 8, "holds under some readings"),
        ([5] + [0.9] * 9, "does not hold"),
        ([], "cannot be tested"),
    ],
)
def test_the_verdict_on_a_gain(key, effect, claimed, times, verdict):
    assert over_readings(key, effect, [claimed * each for each in times]).verdict == verdict


@pytest.mark.parametrize(
    ("key", "effect", "good", "bad"),
    [
        ("od_ahead", "od_gain", 0.001, 0),
        ("ca_ahead", "ca_gain", 0.001, -0.1),
        ("consistent_shares_od", "least_od_gain_by_share", 0.001, 0),
        ("consistent_shares_ca", "least_ca_gain_by_share", 0.001, 0),
        ("lambda3_higher_hcoda", "hcoda_lambda3_rise", 0.01, 0),
        ("lambda3_flat", "hcoda_lambda3_loss", 0.019, 0.021),
        ("lambda1_lower_hcoda", "hcoda_lambda1_rise", -0.01, 0),
        ("lambda1_lower_coda", "coda_lambda1_rise", -0.01, 0.01),
        ("lambda2_flat", "hcoda_lambda2_loss", 0, 0.021),
    ],
)
def test_the_verdict_on_a_direction(key, effect, good, bad):
    for n_good, verdict in ((9, "holds"), (5, "holds under some readings"), (1, "does not hold")):
        judged = over_readings(key, effect, [good] * n_good + [bad] * (10 - n_good))
        assert (judged.verdict, judged.share) == (verdict, n_good / 10)
    assert over_readings(key, "another", [good]).verdict == "cannot be tested"


def test_a_mixed_verdict_says_which_readings():
    judged = over_readings("od_ahead", "od_gain", [0] * 6 + [0.1] * 4)
    assert "4 of 10: 4 of 4 with mixing ≥ 0.06, 0 of the other 6." in judged.measurement


def test_effects_by_hand():
    table = [
        Score("coda", 1000, 1, 1, 0.5, 0.8),
        Score("coda", 1000, 5, 5, 0.8, 0.8),
        Score("hcoda", 1000, 1, 1, 0.6, 0.8),
        Score("hcoda", 1000, 5, 5, 0.72, 0.88),
    ]
    sweep = zip((0.1, 0.5, 2, 8), (0.9, 0.5, 0.8, 0.7), strict=True)
    found = effects(table + [Score("hcoda", 1000, 5, 5, od, None, "lambda3", x) for x, od in sweep])
    expected = {"od_gain": 0.05, "ca_gain": 0.05, "least_od_gain_by_share": -0.1}
    expected |= {"hcoda_lambda3_rise": 0.05, "hcoda_lambda3_loss": 0.2}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_an_experiment_without_readings_is_judged_on_its_one_generator():
    study = Study("accuracy", runs=runs("coda", od=[0.5, 0.5]) + runs("hcoda", od=[0.51, 0.53]))
    assert claim("od_gain", study).estimate.mean == pytest.approx(0.04)
    assert claim("od_gain", study).verdict == "does not hold"
    assert claim("od_gain_corrected", study).verdict == "holds"


def test_the_misprint_is_in_no_distance():
    misprinted = Row(10000, "global", 10.0, 5.0)
    study = Study("a", runs=runs("hcoda", od=[0.8]) + runs("hcoda", misprinted, od=[0.1]))
    assert distance_to_printed(study.cells, "hcoda", "od") == pytest.approx(0)
    assert printed.mean_over_sizes(10, 5, "hcoda", "od") == pytest.approx((0.980 + 0.974) / 2)


@pytest.mark.parametrize(
    ("at_large", "verdict"),
    [
        ((0.6, 0.6), "holds"),
        ((0.6, 0.4), "holds under some readings"),
        ((0.4, 0.4), "does not hold"),
    ],
)
def test_consistency_needs_a_gain_at_every_size(at_large, verdict):
    large, studies = ROW._replace(nodes=10000), {}
    for name, od in zip(("accuracy", "fitted"), at_large, strict=True):
        cells = runs("coda", od=[0.5]) + runs("hcoda", od=[0.9])
        studies[name] = Study(
            name, runs=cells + runs("coda", large, od=[0.5]) + runs("hcoda", large, od=[od])
        )
    judged = {each.key: each.verdict for each in claims(Results("x", studies=studies))}
    assert judged["consistent_sizes_od"] == verdict


@pytest.mark.parametrize(
    ("times", "verdict"),
    [([2, 22], "holds"), ([2, 60], "does not hold"), ([2], "cannot be tested")],
)
def test_the_growth_of_runtime(times, verdict):
    rows = [ROW._replace(nodes=nodes) for nodes in (10_000, 100_000)]
    cells = sum(
        (runs("hcoda", row, runtime_ms=[ms]) for row, ms in zip(rows, times, strict=False)), ()
    )
    assert claim("runtime_growth", Study("accuracy", runs=cells)).verdict == verdict


@pytest.mark.parametrize(
    ("source", "flagged", "verdict"),
    [
        ("authors_release", True, "holds"),
        ("authors_release", False, "does not hold"),
        ("four_area", True, "cannot be tested"),
        ("four_area", False, "cannot be tested"),
    ],
)
def test_a_case_study_is_tested_on_the_papers_snapshot_only(source, flagged, verdict):
    cells = ()
    for method, is_flagged in (("hcoda", flagged), ("posterior", True)):
        named = {"Sabyasachi Saha": {"rank": 3, "of": 9, "outlier": is_flagged}}
        cells += runs(method, case_study=[{"named": named}], runtime_ms=[1500])
    study = Study("four_area", source=source, runs=cells)
    assert claim("case_saha", study).verdict == verdict
    assert "hcoda 3 of 9" in claim("case_saha", study).measurement
    assert claim("case_krka", study).verdict == "cannot be tested"
    assert claim("four_area_runtime", study).verdict == "cannot be tested"
    assert "hcoda takes 1.50 s" in claim("four_area_runtime", study).measurement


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
