"""The paper's model of counts (Eqs. 10 and 21)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from hcoda.compute import threads
from hcoda.graph.attributes import Counts
from hcoda.models.distributions import kernels
from hcoda.models.distributions.base import ColumnTerms, Emission
from hcoda.models.lanes import padded

# Without smoothing a share can be 0. Its logarithm stays finite, so that 0 · ln 0 = 0.
_SMALLEST_SHARE = np.finfo(float).tiny


@dataclass(frozen=True, eq=False)
class Multinomial(Emission):
    """The parameters are each community's shares β, (communities, columns).

    `per_count` divides a row's log-likelihood by its total, as the authors' program does.
    """

    names: tuple[str, ...]
    counts: Counts
    smoothing: float
    per_count: bool = False

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, counts=self.counts.take(rows))

    def fit(
        self, membership: np.ndarray, n_communities: int, previous: np.ndarray | None
    ) -> np.ndarray:
        counts = self.counts
        sums = np.zeros((n_communities + 1, counts.n_columns))
        kernels.counts_by_label(self._entry_rows, counts.indices, counts.values, membership, sums)
        empty = ~sums[1:].any(axis=1)
        shares = sums[1:] + self.smoothing
        # An empty community keeps its previous shares, or else gets the overall ones.
        shares[empty] = sums.sum(axis=0) + 1 if previous is None else previous[empty]
        return shares / shares.sum(axis=1, keepdims=True)

    def log_likelihood(self, parameters: np.ndarray, out: np.ndarray, add: bool) -> None:
        counts = self.counts
        threads.over_rows(
            kernels.multinomial_log_density,
            len(out),
            counts.indptr,
            counts.indices,
            counts.values,
            padded.rows(padded.widened(_log(parameters).T, out)),
            self.per_count,
            padded.rows(out),
            add,
        )

    def column_terms(self, parameters: np.ndarray, rows: np.ndarray) -> ColumnTerms:
        taken = self.counts.take(rows)
        sums = np.bincount(taken.indices, taken.values, taken.n_columns)
        used = np.flatnonzero(sums)
        shares = np.vstack([parameters[:, used], sums[used] / sums.sum()])
        names, values = [self.names[c] for c in used], [f"{sums[c]:.6g}" for c in used]
        return ColumnTerms(names, values, (sums[used] * _log(shares)).T)

    def describe(self, parameters: np.ndarray) -> dict[str, Any]:
        return {"model": "multinomial", "columns": list(self.names), "shares": parameters.tolist()}

    @cached_property
    def _entry_rows(self) -> np.ndarray:
        return self.counts.entry_rows().astype(np.uint32)

    @property
    def n_parameters(self) -> int:
        return len(self.names) - 1


def _log(shares: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(shares, _SMALLEST_SHARE))
