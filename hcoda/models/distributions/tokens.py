"""Discrete rows as lists of tokens, so that special functions run once a token, not once a cell."""

from dataclasses import dataclass

import numpy as np

from hcoda.compute import threads
from hcoda.graph.attributes import row_positions
from hcoda.models.distributions.candidate_kernels import token_log_ratio, token_sums
from hcoda.models.lanes import padded
from hcoda.models.lanes.candidates import ByCandidate, by_community, summed_by_community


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

    def sum_terms(self, terms: np.ndarray, out: ByCandidate, add: bool) -> None:
        """Each row's sum of `terms` (n_kinds, communities)."""
        if not add:
            out.values.fill(0)
        model = ((self.indptr, self.tokens), by_community(terms))
        for values, side in zip(out.values, out.sides, strict=True):
            threads.over_rows(token_log_ratio, len(values), *model, side, padded.rows(values))

    def tally(self, responsibilities: ByCandidate) -> np.ndarray:
        """(n_kinds, communities): how many of a community's rows hold each token."""
        rows = (self.indptr, self.tokens)
        return summed_by_community(token_sums, responsibilities, self.n_kinds, rows)
