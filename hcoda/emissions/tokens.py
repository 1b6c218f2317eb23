"""Discrete rows as lists of tokens, so that special functions run once a token, not once a cell."""

from dataclasses import dataclass

import numpy as np

from hcoda.compute import padded, threads
from hcoda.emissions import kernels
from hcoda.parts.attributes import row_positions

# Single-precision sums stay accurate over this many rows.
_ROWS_A_SUM = 1 << 18


@dataclass(frozen=True, eq=False)
class Tokens:
    """CSR rows of numbers below `n_kinds`."""

    indptr: np.ndarray
    tokens: np.ndarray
    n_kinds: int

    @classmethod
    def of(cls, rows: np.ndarray, tokens: np.ndarray, n_rows: int, n_kinds: int) -> "Tokens":
        indptr = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=n_rows))])
        return cls(indptr, tokens[np.argsort(rows, kind="stable")].astype(np.uint32), n_kinds)

    def take(self, rows: np.ndarray) -> "Tokens":
        indptr, positions = row_positions(self.indptr, rows)
        return Tokens(indptr, self.tokens[positions], self.n_kinds)

    def sum_terms(self, terms: np.ndarray, out: np.ndarray, add: bool) -> None:
        """Each row's sum of `terms` (n_kinds, communities)."""
        arguments = (padded.rows(padded.widened(terms, out)), padded.rows(out), add)
        threads.over_rows(kernels.token_log_ratio, len(out), self.indptr, self.tokens, *arguments)

    def tally(self, responsibilities: np.ndarray, n_communities: int) -> np.ndarray:
        """(n_kinds, communities): how many of a community's rows hold each token."""
        n_rows, width = responsibilities.shape
        tallies = np.zeros((self.n_kinds, n_communities))
        for start in range(0, n_rows, _ROWS_A_SUM):
            sums = np.zeros((self.n_kinds, width), np.float32)
            span = (start, min(start + _ROWS_A_SUM, n_rows))
            shares = padded.rows(responsibilities)
            kernels.token_sums(self.indptr, self.tokens, shares, padded.rows(sums), *span)
            tallies += sums[:, :n_communities]
        return tallies
