from itertools import permutations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import average_precision_score, roc_auc_score

from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.study.methods.baselines import ECOD, NeighbourDistance, OwnData, joined_features
from hcoda.study.metrics.accuracy import (
    Detection,
    assignment_accuracy,
    measure,
    of_a_log,
    of_groups,
    ranking_metrics,
)
from hcoda.study.results.estimates import estimate


@given(st.lists(st.tuples(st.integers(0, 5), st.booleans()), min_size=2, max_size=40))
def test_auc_and_average_precision_agree_with_scikit_learn(nodes):
    scores, outliers = map(np.array, zip(*nodes, strict=True))
    assume(0 < outliers.sum() < len(outliers))
    found = ranking_metrics(scores.astype(float), outliers)
    assert found["auc"] == pytest.approx(roc_auc_score(outliers, scores))
    assert found["ap"] == pytest.approx(average_precision_score(outliers, scores))


@given(st.lists(st.tuples(st.integers(0, 2), st.booleans()), min_size=2, max_size=5))
def test_precision_is_the_mean_over_all_orders_of_ties(nodes):
    scores, outliers = map(np.array, zip(*nodes, strict=True))
    assume(0 < outliers.sum() < len(outliers))
    tops = [sorted(order, key=lambda n: -n[0])[: outliers.sum()] for order in permutations(nodes)]
    expected = np.mean([[is_outlier for _, is_outlier in top] for top in tops])
    assert ranking_metrics(scores.astype(float), outliers)["precision"] == pytest.approx(expected)


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3)), min_size=1, max_size=30))
def test_assignment_accuracy_is_that_of_the_best_permutation(nodes):
    found, true = map(np.array, zip(*nodes, strict=True))  # 0 stands for an outlier
    best = max((np.array([0, *p])[found] == true).mean() for p in permutations((1, 2, 3, 4)))
    assert assignment_accuracy(found, found == 0, true, true == 0) == pytest.approx(best)


def test_a_worked_example():
    probabilities = np.array([1.0, 0.9, 0.65, 0.05, 0.05])
    detection = Detection(
        scores=probabilities,
        flagged=probabilities > 0.5,
        probabilities=probabilities,
        reasons=np.array(["own data", "links", "own data", "own data", "own data"]),
    )
    found = measure(detection, np.array([True, True, False, False, True]), None, "swap")
    assert found["od"] == pytest.approx(2 / 3)
    assert found["right_reason"] == 1 / 2
    assert found["ece"] == pytest.approx((abs(1.9 - 2) + abs(0.65 - 0) + abs(0.1 - 1)) / 5)
    assert "ca" not in found


def test_without_outliers_no_ranking_metric_is_invented():
    detection = Detection(np.arange(3.0), np.array([False, False, True]))
    assert measure(detection, np.zeros(3, bool), None, "global") == {}


def test_the_interval_is_students():
    values = [0.7, 0.8, 0.75, 0.9, 0.6]
    found = estimate(values)
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    assert np.isnan(estimate([0.7]).high)


def test_joined_features():
    graph = Graph(
        4,
        [[0, 1], [1, 2]],
        node_data=Attributes(4, measurements=[[1], [2], [np.nan], [6]]),
        edge_data=Attributes(2, measurements=[[10], [20]]),
    )
    assert joined_features(graph).tolist() == [[1, 10], [2, 15], [3, 20], [6, 15]]


def test_the_plain_baselines_by_hand():
    # On a path, node 2 is far from its neighbours, and node 0 is the farthest from the middle.
    values = [-6.5, -5.5, 4.5, -3.5, 0.5, 1.5, 2.5]
    graph = Graph.from_arrays([[at, at + 1] for at in range(6)], values)
    variance = np.var(values)
    assert OwnData().fit(graph).decision_scores_[0] == pytest.approx(7**2 / variance)
    scores = NeighbourDistance().fit(graph).decision_scores_
    assert (scores.argmax(), scores[2]) == (2, pytest.approx(9**2 / variance))


def test_what_is_found_in_a_log_by_hand():
    kinds = np.array(["night", "night", "burst", *[""] * 197])
    scores, degrees = -np.arange(200.0), np.arange(200)
    scores[[1, 199]] = -500, 5
    expected = {"found_night": 0.5, "found_burst": 1.0, "busiest": 0.5}
    assert of_a_log(scores, kinds, degrees) == expected


def test_groups_against_a_ring_by_hand():
    groups, members = np.array([1, 1, 1, 1, 2, 0]), np.array([1, 1, 1, 0, 1, 1], bool)
    assert of_groups(groups, members, 1) == {"groups": 2, "group_recall": 0.6, "group_purity": 0.75}


def test_ecod_by_hand():
    graph = Graph.from_arrays([[0, 1], [1, 2], [2, 3]], [[0.5], [1.5], [2.5], [30.5]])
    assert np.allclose(ECOD().fit(graph).decision_scores_, np.log([4, 2, 2, 4]))
