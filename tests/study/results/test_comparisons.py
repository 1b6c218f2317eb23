import pytest
from hypothesis import given
from hypothesis import strategies as st

from hcoda.study.metrics import printed
from hcoda.study.results.comparisons import (
    at_best,
    contests,
    distance_to_printed,
    gain,
    over_cases,
    ranking,
)
from tests.study.made_up import fits, row, table

T_OF_TWO_SEEDS = 12.706205


def test_a_gain_is_relative_to_the_baselines_mean_and_paired_by_seed():
    runs = fits("coda", row(1000, 1), od=[0.5, 0.5]) + fits("hcoda", row(1000, 1), od=[0.55, 0.65])
    runs += fits("coda", od=[0.8, 0.8]) + fits("hcoda", od=[0.72, 0.72])
    found = gain(table(runs), "od", "hcoda", "coda")
    # The rows gain 0.2 and −0.1, and the seeds 0 and 0.1.
    assert (found.mean, found.high) == pytest.approx((0.05, 0.05 + T_OF_TWO_SEEDS * 0.05))


def test_a_seeds_own_luck_does_not_choose_its_scale():
    runs = fits("coda", swept={"lambda_scale": 1}, od=[0.6, 0.6, 0.6])
    runs += fits("coda", swept={"lambda_scale": 2}, od=[1.0, 0.5, 0.5])
    best = at_best(table(runs), "od").sort_values("seed")
    assert (best.value.tolist(), best.od.tolist()) == ([1, 2, 2], [0.6, 0.5, 0.5])


@given(st.lists(st.lists(st.integers(0, 9), min_size=3, max_size=3), min_size=1, max_size=4))
def test_the_best_scale_against_a_plain_loop(by_scale):
    runs = [
        fit
        for scale, values in enumerate(by_scale)
        for fit in fits("m", swept={"lambda_scale": scale}, ca=[value / 10 for value in values])
    ]
    expected = []
    for seed in range(3):
        others = [sum(values) - values[seed] for values in by_scale]
        expected.append(others.index(max(others)))
    assert at_best(table(runs), "ca").sort_values("seed").value.tolist() == expected


def test_the_misprint_is_in_no_distance():
    runs = table(fits("hcoda", od=[0.8]) + fits("hcoda", row(10000, 10, 5), od=[0.1]))
    assert distance_to_printed(runs, "hcoda", "od") == pytest.approx(0)
    assert printed.mean_over_sizes(10, 5, "hcoda", "od") == pytest.approx((0.980 + 0.974) / 2)


def test_rankings():
    # The printed CODA accuracies of this row are 0.760 and 0.739.
    runs = fits("coda", swept={"x": 1}, od=[0.9], ca=[0.9])
    runs = table(runs + fits("coda", swept={"x": 2}, od=[0.75], ca=[0.769]))
    assert ranking(runs, "accuracy").setting.tolist() == ["x=1", "x=2"]
    best = ranking(runs, "printed_coda").iloc[0]
    assert (best.setting, best.score) == ("x=2", pytest.approx(0.02))


def test_posterior_meets_its_best_rival_and_the_oracle_apart():
    means = {"posterior": 0.6, "coda": 0.5, "degree": 0.7, "oracle": 0.9}
    runs = table([fit for name, auc in means.items() for fit in fits(name, auc=[auc] * 2)])
    for oracle, rival, lead in ((False, "degree", -0.1), (True, "oracle", -0.3)):
        (contest,) = contests(runs, "auc", oracle=oracle).itertuples()
        assert (contest.rival, contest.mean) == (rival, pytest.approx(lead))


def test_the_interval_is_over_the_cases_and_the_lead_is_paired():
    def method(name, *by_seed):
        return fits(name, placements=by_seed, matched_placements=by_seed, in_top=[1] * len(by_seed))

    ours = over_cases(
        table(method("m", [0.6, 0.8], [0.8, 1.0]) + method("degree", [0.6, 0.8]))
    ).iloc[0]
    assert ours.auc_high == pytest.approx(0.8 + T_OF_TWO_SEEDS * 0.1)
    assert (ours.auc_lead_low, ours.auc_lead_high) == pytest.approx((0.1, 0.1))
