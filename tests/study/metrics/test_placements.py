import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from hcoda.study.metrics.placements import by_case


@given(st.lists(st.integers(0, 4), min_size=8, max_size=8))
def test_the_mean_placement_is_the_roc_auc(scores):
    outliers, scores = np.arange(8) < 3, np.array(scores)
    found = by_case(scores, outliers, np.zeros(8, int))
    assert found["placements"].mean() == pytest.approx(roc_auc_score(outliers, scores))
    assert found["matched_auc"] == pytest.approx(roc_auc_score(outliers, scores))


def test_a_score_that_only_follows_the_strata_is_chance_within_them():
    strata = np.array([1, 1, 1, 1, 2, 2, 3])
    found = by_case(strata.astype(float), np.array([0, 0, 0, 0, 0, 1, 1], bool), strata)
    assert found["placements"].tolist() == [0.9, 1]
    assert (found["matched_placements"].tolist(), found["in_top"]) == ([0.5], 1)
