import numpy as np
import pytest
from scipy.special import expit, logit

from hcoda.study.methods.oracle import oracle_scores
from hcoda.synthetic.block_model import generate
from hcoda.synthetic.settings import KINDS

UNEVEN = {"means": (5, 6, 9, 10, 14), "edge_means": "random", "edge_spread": 2, "outlier_range": 9}


@pytest.mark.parametrize(
    "settings",
    [{"kind": kind} for kind in KINDS if kind != "ring"]
    + [UNEVEN | {"kind": kind, "outlier_edges": True, "outlier_noise": 4} for kind in KINDS[:2]],
)
def test_the_oracle_is_calibrated_as_a_true_likelihood_ratio_must_be(settings):
    planted = generate(nodes=30_000, seed=11, **settings)
    probabilities = expit(oracle_scores(planted) + logit(0.05))
    bins = np.minimum(probabilities * 10, 9).astype(int)
    assert np.abs(np.bincount(bins, probabilities - planted.outliers)).sum() / 30_000 < 0.006
    assert planted.outliers[probabilities > 0.9].mean() > 0.9


def test_nodes_with_equal_evidence_tie_exactly():
    """One foreign edge is the work of this end, or of the other at the rate of 1 in 20."""
    scores = oracle_scores(generate(nodes=5000, communities=60, mean_degree=3, kind="edge", seed=1))
    alike = scores[np.abs(scores - np.log(20)) < 5e-7]
    assert len(alike) > 10
    assert len(set(alike)) == 1
