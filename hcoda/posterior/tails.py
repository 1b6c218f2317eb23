"""Tests for values far beyond the rest, against a power law that is fitted to the largest.

Above a threshold u, ln(x / u) is taken to be exponential with the mean s, which is estimated as by
Hill (1975). With k values above u, the number expected above x is k (x / u)^(−1 / s). The odds that
x is an outlier are 1 over 20 times that number.
"""

import numpy as np

# Unless a comment gives another origin, these values were set by hand on generated data and the
# labelled design graphs, and were not tuned systematically.

# k is this many, or half of the values above 0 if that is fewer.
_TAIL = 200
# With fewer values above 0, no tail is fitted.
_FEWEST = 10
# A floor on s, so that values that hardly vary do not make a slightly larger one extreme.
_LEAST_SCALE = 0.25
# Under the power law, about one graph in this many has a value above even odds.
_GRAPHS_A_FALSE_ALARM = 20


def tail_odds(weights: np.ndarray) -> np.ndarray:
    """For each amount, the log odds that it lies beyond the power law; −inf up to u."""
    odds = np.full(len(weights), -np.inf)
    count = min(_TAIL, int(np.count_nonzero(weights)) // 2)
    if count < _FEWEST // 2:
        return odds
    logs = np.log(np.sort(np.partition(weights, -count - 1)[-count - 1 :]))
    excess = logs[1:] - logs[0]
    # The largest tenth may be the outliers, so they are censored at the largest of the rest.
    n_kept = count - max(count // 10, 1)
    scale = max(np.minimum(excess, excess[n_kept - 1]).sum() / n_kept, _LEAST_SCALE)
    is_heavy = weights > np.exp(logs[0])
    odds[is_heavy] = (np.log(weights[is_heavy]) - logs[0]) / scale - np.log(
        _GRAPHS_A_FALSE_ALARM * count
    )
    return odds
