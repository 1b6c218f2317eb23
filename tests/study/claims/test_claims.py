from dataclasses import replace

import pytest

from hcoda.study.claims import claims, headline
from hcoda.study.claims.effects import effects
from hcoda.study.metrics import printed
from tests.study.made_up import fits, results, row, table

CURVES = {"plot": ["tradeoff"]}


def claim(key, made_up):
    return next(each for each in claims(made_up) if each.claim == key)


def survey(key, effects):
    """The claim, over generators with these effects."""
    made_up = results(readings=(fits("coda", od=[0.5]), {"source": "readings"}))
    numbered = [each | {"reading": number} for number, each in enumerate(effects)]
    return claim(key, replace(made_up, generators=numbered, effects=numbered))


def exactly(effect, value):
    return {effect + end: value for end in ("", "_low", "_high")}


def curve(method, place=None, **by_scale):
    """Each keyword is a metric, with its value at the scales 1, 2 and so on, on three seeds."""
    return [
        fit
        for scale, values in enumerate(zip(*by_scale.values(), strict=True), 1)
        for metrics in [{name: [value] * 3 for name, value in zip(by_scale, values, strict=True)}]
        for fit in fits(method, place, {"lambda_scale": scale}, **metrics)
    ]


def test_the_printed_gain_rests_on_the_misprint():
    rows = printed.table()
    assert len(rows) == 18
    assert round(printed.gain("od", rows), 3) == 0.062
    assert round(printed.gain("od", rows.keys() - {printed.MISPRINTED_ROW}), 3) == 0.028
    assert round(printed.gain("ca", rows), 3) == 0.022


@pytest.mark.parametrize(
    ("key", "effect", "claimed"),
    [("od_gain_corrected", "od_gain", 0.028), ("ca_gain", "ca_gain", 0.022)],
)
@pytest.mark.parametrize(
    ("times", "verdict"),
    [
        ([2.1] * 20, "attainable"),
        ([1.1] + [0] * 19, "attainable"),
        ([0.9] * 20, "not attained"),
        ([], "cannot be tested"),
    ],
)
def test_no_share_of_generators_refutes_a_size_of_gain(key, effect, claimed, times, verdict):
    assert survey(key, [{effect: claimed * each} for each in times]).verdict == verdict


@pytest.mark.parametrize("gains", [[0.1] * 5, [0.0] * 5, []])
def test_the_printed_gain_falls_to_the_misprint_alone(gains):
    judged = survey("od_gain", [{"od_gain": gain} for gain in gains])
    # 1.580 in place of 1 adds 0.580 / 0.958 / 18 = 3.36 points to the mean.
    assert judged.verdict == "refuted" and "would give 2.8%" in judged.measurement


@pytest.mark.parametrize(
    ("key", "effect", "good", "bad"),
    [
        ("od_ahead", "best_od_gain", 0.001, 0),
        ("ca_ahead", "best_ca_gain", 0.001, -0.1),
        ("od_ahead_authors", "best_authors_od_gain", 0.001, 0),
        ("ca_ahead_authors", "best_authors_ca_gain", 0.001, 0),
        ("consistent_shares_od", "best_weakest_od_gain_by_share", 0.001, 0),
        ("consistent_shares_ca", "best_weakest_ca_gain_by_share", 0.001, 0),
        ("lambda3_higher_hcoda", "hcoda_lambda3_rise", 0.01, 0),
        ("lambda3_higher_authors", "authors_lambda3_rise", 0.01, 0),
        ("lambda3_flat", "hcoda_lambda3_loss", 0.019, 0.021),
        ("lambda3_flat_authors", "authors_lambda3_loss", 0.019, 0.021),
        ("lambda1_lower_hcoda", "hcoda_lambda1_rise", -0.01, 0),
        ("lambda1_lower_coda", "coda_lambda1_rise", -0.01, 0.01),
        ("lambda1_lower_authors", "authors_lambda1_rise", -0.01, 0.01),
        ("lambda2_flat", "hcoda_lambda2_loss", 0, 0.021),
        ("lambda2_flat_authors", "authors_lambda2_loss", 0, 0.021),
    ],
)
def test_the_verdict_on_a_direction(key, effect, good, bad):
    for n_good, verdict in ((9, "holds"), (5, "holds under some generators"), (1, "not confirmed")):
        values = [good] * n_good + [bad] * (10 - n_good)
        judged = survey(key, [exactly(effect, value) for value in values])
        assert (judged.verdict, judged.share) == (verdict, n_good / 10)
    assert survey(key, [exactly("another", good)]).verdict == "cannot be tested"


def test_a_gain_counts_only_where_its_interval_excludes_zero():
    unsure = {"best_od_gain": 0.05, "best_od_gain_low": -0.01, "best_od_gain_high": 0.11}
    sparse, dense = unsure | {"mean_degree": 4}, exactly("best_od_gain", 0.01) | {"mean_degree": 16}
    judged = survey("od_ahead", [sparse] * 6 + [dense] * 4)
    assert judged.measurement.startswith(
        "True of 4 of 10 generators: 4 of 4 with a mean degree of 10 or more, and 0 of 6 with less."
    )


@pytest.mark.parametrize("check", ["retuned", "reseeded", "short_axis"])
def test_a_verdict_that_a_check_overturns_says_so(check):
    def judged(under_the_check):
        found = exactly("hcoda_lambda3_rise", 1)
        found |= exactly(f"{check}_hcoda_lambda3_rise", under_the_check)
        return survey("lambda3_higher_hcoda", [found] * 4)

    assert "would be" not in judged(2).measurement
    assert judged(-1).verdict == "holds" and "would be “not confirmed”" in judged(-1).measurement


def test_a_lead_at_the_tuned_point_is_none_if_coda_does_as_well_at_another_scale():
    tuned = fits("coda", od=[0.7] * 3, ca=[0.7] * 3) + fits("hcoda", od=[0.75] * 3, ca=[0.8] * 3)
    swept = curve("coda", od=[0.7, 0.8], ca=[0.7, 0.6]) + curve(
        "hcoda", od=[0.75, 0.8], ca=[0.77, 0.6]
    )
    made_up = results(accuracy=tuned, tradeoff=(swept, CURVES))
    assert (claim("od_ahead", made_up).verdict, claim("od_ahead", made_up).mean) == (
        "not confirmed",
        0,
    )
    assert claim("ca_ahead", made_up).verdict == "holds"
    assert claim("ca_ahead", made_up).mean == pytest.approx(0.1)
    unswept = claim("od_ahead", results(accuracy=tuned))
    assert unswept.verdict == "holds" and "were not swept" in unswept.measurement


@pytest.mark.parametrize(("at_large", "verdict"), [(0.61, "holds"), (0.6, "not confirmed")])
def test_consistency_needs_a_gain_at_every_size_with_each_method_at_its_best(at_large, verdict):
    small, large = row(1000, 5), row(10000, 5)
    swept = curve("coda", small, od=[0.5, 0.4]) + curve("hcoda", small, od=[0.9, 0.4])
    swept += curve("coda", large, od=[0.5, 0.6]) + curve("hcoda", large, od=[at_large, 0.4])
    assert claim("consistent_sizes_od", results(sizes=swept)).verdict == verdict


def test_effects_by_hand():
    runs = fits("coda", row(1000, 1), od=[0.5, 0.5], ca=[0.8, 0.8])
    runs += fits("coda", od=[0.8, 0.8], ca=[0.8, 0.8])
    runs += fits("hcoda", row(1000, 1), od=[0.55, 0.65], ca=[0.8, 0.8])
    runs += fits("hcoda", od=[0.72, 0.72], ca=[0.88, 0.88])
    runs += fits("authors", row(1000, 1), od=[0.66, 0.66])
    runs += fits("authors-links", row(1000, 1), od=[0.6, 0.6])
    for value, od in zip((0.1, 0.5, 2, 8), (0.9, 0.5, 0.8, 0.7), strict=True):
        runs += fits("hcoda", swept={"lambda3": value}, od=[od])
    expected = {"od_gain": 0.05, "ca_gain": 0.05, "least_od_gain_by_share": -0.1}
    # The seeds gain 0.1 and 0.3 at 1%, and t is 12.706 with one degree of freedom.
    expected |= {"weakest_od_gain_by_share_low": 0.2 - 12.706205 * 0.1}
    expected |= {"authors_od_gain": 0.1, "authors_on_coda_od_gain": 0.32}
    expected |= {"hcoda_lambda3_rise": 0.05, "hcoda_lambda3_loss": 0.2}
    expected |= {"short_axis_hcoda_lambda3_rise": -0.1, "short_axis_hcoda_lambda3_loss": 0.1}
    found = effects(table(runs))
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_only_a_claim_that_the_run_cannot_judge_is_quoted():
    quoted = [
        {
            "study": "s",
            "claim": key,
            "verdict": "attainable",
            "statement": "",
            "measurement": "Theirs.",
        }
        for key in ("od_gain_corrected", "od_ahead_authors")
    ]
    made_up = results(accuracy=fits("coda", od=[0.5, 0.5]) + fits("hcoda", od=[0.5, 0.52]))
    made_up = replace(made_up, survey={"experiment": "readings", "claims": quoted})
    own, theirs = claim("od_gain_corrected", made_up), claim("od_ahead_authors", made_up)
    assert (own.verdict, own.computed_by, own.mean) == (
        "not attained",
        "made-up",
        pytest.approx(0.02),
    )
    assert (theirs.verdict, theirs.computed_by) == ("attainable", "readings")


def test_the_released_claims_keep_their_names():
    released = """od_ahead od_gain od_gain_corrected od_ahead_authors ca_ahead ca_gain
        ca_ahead_authors consistent_shares_od consistent_shares_ca consistent_sizes_od
        consistent_sizes_ca lambda1_lower_authors lambda1_lower_hcoda lambda1_lower_coda
        lambda3_higher_authors lambda3_higher_hcoda lambda3_flat_authors lambda3_flat
        lambda2_flat_authors lambda2_flat runtime_growth four_area_runtime case_antani case_krka
        case_datta_vandermeer case_saha"""
    assert released.split() == [each.claim for each in claims(results())]


@pytest.mark.parametrize(
    ("hcoda", "own_data", "verdict", "failures"),
    [
        (0.8, 0.6, "reproduced", 0),
        (0.8, 0.9, "partly reproduced", 1),
        (0.71, 0.6, "partly reproduced", 1),
        (0.7, 0.9, "not reproduced", 4),
    ],
)
def test_the_one_verdict_follows_the_findings(hcoda, own_data, verdict, failures):
    runs = fits("coda", od=[0.7] * 3, ca=[0.7] * 3) + fits("own-data", od=[own_data] * 3)
    made_up = results(accuracy=runs + fits("hcoda", od=[hcoda] * 3, ca=[hcoda] * 3))
    found = headline.findings(made_up, claims(made_up))
    assert headline.overall(found) == verdict
    assert [each.outcome for each in found].count(headline.FAILS) == failures


@pytest.mark.parametrize(
    ("times", "verdict"),
    [([2, 22], "holds"), ([2, 60], "not confirmed"), ([2], "cannot be tested")],
)
def test_the_growth_of_runtime(times, verdict):
    sized = zip((10_000, 100_000), times, strict=False)
    runs = [fit for nodes, ms in sized for fit in fits("hcoda", row(nodes, 5), runtime_ms=[ms])]
    assert claim("runtime_growth", results(accuracy=runs)).verdict == verdict


@pytest.mark.parametrize(
    ("source", "flagged", "verdict"),
    [
        ("authors_release", True, "attainable"),
        ("authors_release", False, "refuted"),
        ("four_area_rebuilt", True, "attainable"),
        ("four_area_rebuilt", False, "not confirmed"),
        ("four_area", True, "cannot be tested"),
        ("four_area", False, "cannot be tested"),
    ],
)
def test_a_case_study_is_refuted_on_the_papers_own_snapshot_only(source, flagged, verdict):
    runs = []
    for method, is_flagged in (("hcoda", flagged), ("posterior", True)):
        standings = [(5, False), (1, is_flagged), (3, False)]
        named = [{"Sabyasachi Saha": {"rank": r, "of": 9, "outlier": f}} for r, f in standings]
        runs += fits(method, named=named, edges=[106_756] * 3)
    made_up = results(four_area=(runs, {"source": source}))
    judged = claim("case_saha", made_up)
    assert judged.verdict == verdict and f"Flagged in {int(flagged)} of 3" in judged.measurement
    assert ("10% fewer edges" in judged.measurement) == (source == "four_area_rebuilt")
    assert claim("case_krka", made_up).verdict == "cannot be tested"


@pytest.mark.parametrize(
    ("source", "seconds", "verdict"),
    [
        ("four_area", 1.5, "cannot be tested"),
        ("four_area_rebuilt", 1.5, "attainable"),
        ("authors_release", 31, "not attained"),
    ],
)
def test_the_runtime_on_four_area(source, seconds, verdict):
    runs = fits("hcoda", named=[{}], runtime_ms=[1000 * seconds], edges=[9])
    judged = claim("four_area_runtime", results(four_area=(runs, {"source": source})))
    assert judged.verdict == verdict and f"HCODA takes {seconds:.2f} s" in judged.measurement


def test_a_case_that_every_fit_flags_holds():
    runs = fits("hcoda", named=[{"Ivo Krka": {"rank": 1, "of": 9, "outlier": True}}] * 5)
    made_up = results(four_area=(runs, {"source": "authors_release"}))
    assert claim("case_krka", made_up).verdict == "holds"
