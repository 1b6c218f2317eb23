"""The paper's δ and ψ as tables, with a lane for each community k.

An outlier, label 0, takes part in no clique.
"""

from functools import cache
from typing import Any

import numpy as np

from hcoda.models.lanes import padded
from hcoda.models.lanes.functions import NEVER


@cache
def delta(n_communities: int, dtype: Any) -> np.ndarray:
    """δ(k, a), a row for each label a. One more row rules out the lanes beyond the last k."""
    k = np.arange(padded.width_for(n_communities, dtype)) + 1
    a = np.arange(n_communities + 1)[:, None]
    return padded.rows(np.vstack([k == a, np.where(k > n_communities, NEVER, 0)]).astype(dtype))


@cache
def psi(n_communities: int, dtype: Any) -> np.ndarray:
    """ψ(k, a, b), a row for each pair of labels: 1 when at least two of the three agree."""
    k = np.arange(padded.width_for(n_communities, dtype)) + 1
    b = np.arange(n_communities + 1)[:, None]
    a = b[:, None]
    return padded.rows(((a > 0) & (b > 0) & ((k == a) | (k == b) | (a == b))).astype(dtype))
