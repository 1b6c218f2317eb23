import numpy as np
import pytest
from scipy.special import expit, logit

from hcoda.generating.settings import KINDS
from hcoda.generating.synthetic import generate
from hcoda.study.evaluation.oracle import oracle_scores


@pytest.mark.parametrize("kind", KINDS)
def test_the_oracle_is_calibrated_as_a_true_likelihood_ratio_must_be(kind):
    planted = generate(nodes=30_000, kind=kind, seed=11)
    probabilities = expit(oracle_scores(planted) + logit(0.05))
    bins = np.minimum(probabilities * 10, 9).astype(int)
    assert np.abs(np.bincount(bins, probabilities - planted.outliers)).sum() / 30_000 < 0.006
    assert planted.outliers[probabilities > 0.9].mean() > 0.9
