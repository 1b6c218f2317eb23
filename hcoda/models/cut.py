"""Selects the highest-scoring rows, to flag a given share of them as outliers."""

import numpy as np

_THINNING = 61


def outlier_count(share: float, n_rows: int) -> int:
    """round(r · n), halves going up."""
    return int(share * n_rows + 0.5)


def highest(scores: np.ndarray, count: int) -> np.ndarray:
    """A mask of `highest_rows`."""
    flagged = np.zeros(len(scores), bool)
    flagged[highest_rows(scores, count)] = True
    return flagged


def highest_rows(scores: np.ndarray, count: int) -> np.ndarray:
    """Where the `count` highest scores are, ties going by input order. Selects; does not sort."""
    if count <= 0:
        return np.empty(0, np.int64)
    candidates = _candidates(scores, count)
    values = scores[candidates]
    cut = np.partition(values, len(values) - count)[len(values) - count]
    above = candidates[values > cut]
    return np.concatenate([above, candidates[values == cut][: count - len(above)]])


def _candidates(scores: np.ndarray, count: int) -> np.ndarray:
    """A superset of the highest rows: those above a threshold estimated from a small sample."""
    some = scores[::_THINNING]
    expected = count / _THINNING
    rank = int(expected + 4 * expected**0.5) + 4
    if rank < len(some):
        candidates = np.flatnonzero(scores >= np.partition(some, -rank)[-rank])
        if len(candidates) >= count:
            return candidates
    return np.arange(len(scores))


def highest_untied(scores: np.ndarray, count: int) -> np.ndarray:
    """A mask of the `count` highest, less those that tie with one that is left out."""
    flagged = highest(scores, count)
    return flagged & (scores > scores[~flagged].max(initial=-np.inf))
