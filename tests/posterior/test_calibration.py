"""What is done to `posterior`'s scores after the fit."""

import numpy as np
import pytest

from hcoda import Graph, PosteriorHCODA
from hcoda.posterior.calibration import as_a_minority, tail_odds
from hcoda.posterior.signals.community.empirical_null import calibrated
from hcoda.posterior.signals.community.model import resemblance_factors
from hcoda.synthetic.block_model import generate

PRIOR = -3.0


def test_honest_scores_keep_their_verdicts():
    rng = np.random.default_rng(0)
    # The exact log odds for N(5, 0.2²) against N(0, 1).
    values = np.concatenate([rng.normal(5, 0.2, 100), rng.normal(size=2000)])
    scores = np.maximum(PRIOR + values**2 / 2 - (values - 5) ** 2 / 0.08 + np.log(5), -8)
    corrected = calibrated(scores, rng.poisson(6, 2100), None, PRIOR)
    np.testing.assert_array_equal(corrected > 0, scores > 0)


def test_errors_that_grow_with_the_degree_do_not_put_hubs_on_top():
    rng = np.random.default_rng(0)
    degrees = np.exp(rng.uniform(0, 6, 5000)).astype(int)
    scores = PRIOR + rng.normal(size=5000) * degrees
    corrected = calibrated(scores, degrees, None, PRIOR)
    assert (scores > 0).mean() > 0.3 and (corrected > 0).mean() < 0.03
    assert (degrees[np.argsort(-corrected)[:100]] > np.median(degrees)).mean() < 0.7


def test_at_most_the_allowed_share_is_above_even_odds():
    assert (as_a_minority(np.arange(100.0)) > 0).sum() == 15
    np.testing.assert_array_equal(as_a_minority(np.arange(-95.0, 5)), np.arange(-95.0, 5))


def test_odd_data_is_expected_where_other_outliers_have_it():
    resembled, shares, none = np.arange(2000) % 20, np.full(20, 0.05), np.zeros(2000)
    spread = np.where(np.arange(2000) < 100, 1e6, 1e-6)
    assert resemblance_factors(spread, none, resembled, shares) == pytest.approx(1, abs=1e-3)
    gathered = resemblance_factors(np.where(resembled == 0, 1e6, 1e-6), none, resembled, shares)
    assert gathered[0] == pytest.approx(20, rel=0.05) and gathered[1] < 0.05


def test_a_power_law_seldom_has_an_edge_that_is_too_heavy():
    draws = np.random.default_rng(0).pareto(1.5, (200, 3000)) + 1
    assert np.mean([tail_odds(weights).max() > 0 for weights in draws]) < 0.12


def test_a_fit_that_blames_too_many_gives_way_to_rare_profiles():
    """Half of the nodes have another's data, which the model cannot allow for."""
    given, rng = (
        generate(nodes=1200, injected=0, node_attributes=6, separation=3).graph,
        np.random.default_rng(0),
    )
    values = given.node_data.measurements.copy()
    moved = rng.choice(1200, 600, replace=False)
    values[moved] = values[rng.permutation(moved)]
    values[7] = 60
    model = PosteriorHCODA(n_communities=5).fit(Graph.from_arrays(given.edges, values))
    assert model.parameters_["trust_in_communities"] == 0 and model.ranks_[7] == 1
    assert model.reasons_[7] == "rare profile" and "x0 (60, usually" in str(model.explain(7))
    assert any("fit this graph poorly" in note for note in model.notes_)
