"""How rare a node's profile is: what is left to go by where the communities fit badly."""

import numpy as np

from hcoda.detectors.posterior.calibration import log_bayes_factor, robust_z
from hcoda.parts.profile import Profile

Array = np.ndarray

RARITY_PRIOR = -4.0
_RIDGE = 0.1


def rarity_odds(profile: Profile) -> Array:
    """Log odds, from the mean of two z-scores: for far values, and for a rare mix of values."""
    odds = np.full(len(profile.modes), RARITY_PRIOR)
    for members in profile.kin() if profile.features else ():
        deviations = profile.deviations[:, members].astype(float)
        far = np.log1p(deviations**2).sum(axis=0)
        tamed = np.arcsinh(deviations)
        tamed = (tamed - tamed.mean(axis=1, keepdims=True)) / (
            tamed.std(axis=1, keepdims=True) + 1e-9
        )
        covariance = tamed @ tamed.T / len(members) + _RIDGE * np.eye(len(tamed))
        mixed = np.sqrt((np.linalg.solve(covariance, tamed) * tamed).sum(axis=0))
        odds[members] += log_bayes_factor((robust_z(far) + robust_z(mixed)) / 2)
    return odds
