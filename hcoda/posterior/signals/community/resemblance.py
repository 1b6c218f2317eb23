"""Learns which communities the outliers' own data tends to resemble, since outliers are alike.

Switching this off cost 0.06 of precision for global outliers among 40 communities.
"""

import numpy as np

Array = np.ndarray

# A budget of time, set by hand: the rounds of re-estimation.
_ROUNDS = 5


def resemblance_factors(
    own_odds: Array, other_odds: Array, resembled: Array, community_shares: Array
) -> Array:
    """For each node, by how much the prior of "its own data is odd" should be multiplied.

    The model takes odd data to resemble each community in proportion to its size. The factor is a
    gamma-Poisson estimate of how far the other outliers depart from that:

        (other outliers that resemble the community + k) / (the expected number + k)

    k is fitted by the method of moments, so it is large where the counts vary only by chance.
    `resembled` are the communities that the nodes' own data is most like.
    """
    factors = np.ones(len(resembled))
    for _ in range(_ROUNDS):
        shares = factors * own_odds / (1 + factors * own_odds + other_odds)
        counts = np.bincount(resembled, shares, len(community_shares))
        expected = counts.sum() * community_shares + 1e-9
        spread = ((counts - expected) ** 2 - counts).sum() / (expected**2).sum()
        prior = 1 / np.clip(spread, 1e-6, 20)
        factors = (np.maximum(counts[resembled] - shares, 0) + prior) / (
            expected[resembled] + prior
        )
    return factors
