import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hcoda.study.fitting.search import LogSearch

START, LIMITS = (0.03, 30), (0.001, 1000)


def hill(peak):
    """Falls with the squared distance from the peak, in octaves."""

    def accuracies(lambdas):
        return [1 - 0.001 * sum(math.log2(lambdas[name] / peak[name]) ** 2 for name in peak)] * 2

    return accuracies


@given(st.lists(st.floats(-1.4, 1.4), min_size=1, max_size=3))
def test_the_search_finds_a_peak_inside_its_range(powers):
    peak = {f"lambda{at}": 10**power for at, power in enumerate(powers)}
    search = LogSearch(hill(peak), list(peak), START, LIMITS)
    found = search.run_round(21)
    assert all(abs(math.log2(found[name] / peak[name])) < 0.8 for name in peak)
    assert search.edges() == []


@pytest.mark.parametrize("beyond", [0.005, 200])
def test_the_range_is_widened_until_the_best_is_inside(beyond):
    search = LogSearch(hill({"x": beyond}), ["x"], START, LIMITS)
    assert 0.5 <= search.run_round(6)["x"] / beyond <= 2
    assert search.edges() == []


def test_a_best_value_at_the_limit_is_reported():
    search = LogSearch(hill({"x": 1e6, "y": 1}), ["x", "y"], START, LIMITS)
    assert search.run_round(9)["x"] == pytest.approx(1000, rel=0.03)
    assert search.edges() == ["x"]


def test_a_second_round_doubles_the_budget_and_is_never_worse():
    accuracies = hill({"x": 0.7, "y": 3, "z": 0.2})
    search = LogSearch(accuracies, ["x", "y", "z"], START, LIMITS)
    first, tried = search.run_round(9), len(search.tried)
    second = search.run_round(9)
    assert accuracies(second) >= accuracies(first)
    assert 1.5 * tried < len(search.tried) <= 2 * tried


def test_a_hopeless_candidate_is_dropped_early():
    fits = []

    def accuracies(lambdas):
        for _ in range(10):
            fits.append(lambdas["x"])
            yield 0.9 if lambdas["x"] < 1 else 0.2

    LogSearch(accuracies, ["x"], START, LIMITS).run_round(9)
    assert {fits.count(x) for x in fits if x < 1} == {10}
    assert {fits.count(x) for x in fits if x >= 1} == {1}
