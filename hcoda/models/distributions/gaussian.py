"""The paper's model of continuous data (Eqs. 6, 7, 19 and 20), with full or diagonal covariance."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from hcoda.compute import threads
from hcoda.models.distributions import kernels
from hcoda.models.distributions.base import ColumnTerms, Emission
from hcoda.models.distributions.columns import Columns
from hcoda.models.lanes import padded


class Moments(NamedTuple):
    """In standard units. Covariances are (k, p, p), or (k, p) where diagonal."""

    means: np.ndarray
    covariances: np.ndarray

    @property
    def variances(self) -> np.ndarray:
        full = self.covariances.ndim == 3
        return np.diagonal(self.covariances, axis1=1, axis2=2) if full else self.covariances


@dataclass(frozen=True, eq=False)
class Gaussian(Emission):
    """Missing values are left out, which only the diagonal form can do."""

    columns: Columns
    full: bool

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self.columns.take(rows), self.full)

    def fit(self, membership: np.ndarray, n_communities: int, previous: Moments | None) -> Moments:
        n_rows, width = self.columns.values.shape
        columns, others = np.tril_indices(width) if self.full else np.diag_indices(width)
        pairs = np.column_stack([columns, others]).astype(np.uint32)
        by_block = np.empty(
            (threads.n_blocks(n_rows), len(pairs), 3, padded.width_for(n_communities))
        )
        arguments = (self.columns.values, membership, pairs, padded.rows(by_block))
        threads.over_rows(kernels.gaussian_moments, n_rows, *arguments)
        sizes, sums, products = by_block.sum(axis=0)[..., :n_communities].transpose(1, 2, 0)
        products = products / np.maximum(sizes, 1)
        sizes, sums = sizes[:, columns == others], sums[:, columns == others]
        means = sums / np.maximum(sizes, 1)
        spreads = products - means[:, columns] * means[:, others]
        # An empty community keeps its previous parameters, or else gets mean 0 and variance 1.
        if self.full:
            covariances = np.empty((n_communities, width, width))
            covariances[:, columns, others] = covariances[:, others, columns] = spreads
            covariances = self._floored(covariances)
            kept = previous or Moments(np.zeros(width), np.eye(width))
            empty = sizes[..., None] == 0
        else:
            covariances = np.maximum(spreads, self.columns.floors**2)
            kept = previous or Moments(np.zeros(width), np.ones(width))
            empty = sizes == 0
        return Moments(
            np.where(sizes == 0, kept.means, means), np.where(empty, kept.covariances, covariances)
        )

    def log_likelihood(self, parameters: Moments, out: np.ndarray, add: bool) -> None:
        if self.full:
            factors = np.linalg.cholesky(parameters.covariances)
            whitening, spreads = np.linalg.inv(factors), np.diagonal(factors, axis1=1, axis2=2)
        else:
            spreads = np.sqrt(parameters.covariances)
            whitening = 1 / spreads
        constants = -np.log(spreads * self.columns.scales * np.sqrt(2 * np.pi))
        by_lane = (np.moveaxis(part, 0, -1) for part in (parameters.means, whitening, constants))
        threads.over_rows(
            kernels.gaussian_log_density,
            len(out),
            self.columns.values,
            *(padded.rows(padded.widened(part, out)) for part in by_lane),
            self.full,
            padded.rows(out),
            add,
        )

    def column_terms(self, parameters: Moments, rows: np.ndarray) -> ColumnTerms:
        gaps = self.columns.values[rows][:, None, :] - parameters.means
        terms = np.nansum(-0.5 * gaps**2 / parameters.variances, axis=0).T
        perfect_fit = np.zeros((len(terms), 1))
        names, values = list(self.columns.names), self.columns.summarise(rows)
        return ColumnTerms(names, values, np.hstack([terms, perfect_fit]))

    def describe(self, parameters: Moments) -> dict[str, Any]:
        scales = self.columns.scales
        description = {
            "model": "gaussian" if self.full else "gaussian-diagonal",
            "columns": list(self.columns.names),
            "means": self.columns.restore(parameters.means).tolist(),
            "standard_deviations": (np.sqrt(parameters.variances) * scales).tolist(),
        }
        if self.full:
            description["covariances"] = (
                parameters.covariances * np.outer(scales, scales)
            ).tolist()
        return description

    @property
    def n_parameters(self) -> int:
        width = len(self.columns.names)
        return width + (width * (width + 1) // 2 if self.full else width)

    def _floored(self, covariances: np.ndarray) -> np.ndarray:
        """No direction may be narrower than the columns' floors."""
        units = np.outer(self.columns.floors, self.columns.floors)
        lengths, axes = np.linalg.eigh(covariances / units)
        lengths = np.maximum(lengths, np.maximum(1, 1e-12 * lengths[:, -1:]))
        return (axes * lengths[:, None, :]) @ axes.transpose(0, 2, 1) * units
