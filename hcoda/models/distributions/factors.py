"""Correlation between columns within a community, as a few common factors."""

from typing import NamedTuple

import numpy as np

_MOST_FACTORS = 4
# A floor on the share of a column's variance that the common factors do not explain.
_LEAST_UNIQUENESS = 0.02
_STEPS = 6
# Wider tables get their leading directions by iteration, not by a full decomposition.
_WIDEST_EXACT = 48


class Factors(NamedTuple):
    """Correlations are loadings @ loadings.T + diag(uniqueness). There may be no factors."""

    loadings: np.ndarray
    uniqueness: np.ndarray

    @classmethod
    def none(cls, n_columns: int) -> "Factors":
        return cls(np.empty((n_columns, 0)), np.ones(n_columns))

    @classmethod
    def of(cls, residuals: np.ndarray) -> "Factors":
        """Principal factors of (rows, columns) residuals; only those that stand out from noise."""
        n_rows, n_columns = residuals.shape
        seen = ~np.isnan(residuals)
        if n_columns < 2 or n_rows < 10:
            return cls.none(n_columns)
        values = np.where(seen, np.clip(residuals, -4, 4), 0)
        values -= seen * (values.sum(axis=0) / np.maximum(seen.sum(axis=0), 1))
        values /= np.sqrt((values**2).sum(axis=0)) + 1e-12
        basis = _leading_directions(values)
        projected = values @ basis
        correlations = projected.T @ projected
        lengths = np.linalg.eigvalsh(correlations)
        # The largest eigenvalue of independent columns (Marchenko and Pastur), with a margin.
        noise = (1 + np.sqrt(n_columns / n_rows) + 2 / np.sqrt(n_rows)) ** 2
        rank = min(int((lengths > noise).sum()), _MOST_FACTORS, n_columns - 1)

        # Missing values shrink a correlation by the root of each column's observed share.
        shares = np.maximum(seen.mean(axis=0), 0.2)
        explained = np.full(n_columns, 0.9)
        loadings = np.empty((n_columns, 0))
        for _ in range(_STEPS if rank else 0):
            own = (basis.T * (1 - shares * explained)) @ basis
            lengths, axes = np.linalg.eigh(correlations - own)
            scales = np.sqrt(np.maximum(lengths[-rank:], 0) / shares[:, None])
            loadings = basis @ axes[:, -rank:] * scales
            squares = (loadings**2).sum(axis=1) + 1e-12
            explained = np.minimum(squares, 1 - _LEAST_UNIQUENESS)
            loadings *= np.sqrt(explained / squares)[:, None]
        return cls(np.ascontiguousarray(loadings), 1 - (loadings**2).sum(axis=1))


def _leading_directions(values: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span the strongest correlations."""
    if values.shape[1] <= _WIDEST_EXACT:
        return np.eye(values.shape[1])
    basis = np.random.default_rng(0).standard_normal((values.shape[1], 2 * _MOST_FACTORS))
    for _ in range(3):
        basis = np.linalg.qr(values.T @ (values @ basis))[0]
    return basis
