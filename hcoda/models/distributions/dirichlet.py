"""Overdispersed counts: a Dirichlet-multinomial for each community, against a background."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import digamma, gammaln

from hcoda.graph.attributes import Counts
from hcoda.models.distributions.base import ColumnTerms, Emission
from hcoda.models.distributions.tokens import Tokens
from hcoda.models.lanes.candidates import ByCandidate

_CONCENTRATION_RANGE = (0.1, 1e4)
# The prior that shrinks a community's shares towards the overall ones, in counts for each column.
_PRIOR_COUNTS = 1.0
# Larger counts are rounded to six significant bits, which bounds the number of tokens.
_EXACT_UP_TO = 64


class DirichletParameters(NamedTuple):
    """Shares are (columns, communities). A low concentration means that rows vary widely."""

    shares: np.ndarray
    concentration: float


@dataclass(frozen=True, eq=False)
class DirichletMultinomial(Emission):
    """ln P(d) = Σ_columns ln[Γ(d + α) / Γ(α)] - ln[Γ(Σd + Σα) / Γ(Σα)], up to a constant.

    The first tokens stand for a column and a count, the rest for a row's total and its set of
    missing columns. Those columns drop out of both sums, which gives the exact marginal.
    Log-likelihoods are relative to a background of half the overall shares and half uniform ones.
    """

    names: tuple[str, ...]
    counts: Counts
    rows: Tokens
    cell_columns: np.ndarray
    cell_counts: np.ndarray
    totals: np.ndarray
    missing: Any  # sparse (totals, columns), or None where no cell is
    overall: np.ndarray
    background: DirichletParameters

    @classmethod
    def of(cls, counts: Counts, names: tuple[str, ...]) -> Self:
        rows, seen = counts.entry_rows(), counts.values > 0
        rows, columns = rows[seen], counts.indices[seen]
        amounts = _as_counts(counts.values[seen], rows, len(counts))
        cell_columns, cell_counts, cells = _distinct_pairs(columns, amounts)
        row_totals = np.bincount(rows, amounts, len(counts))
        filled = np.flatnonzero(row_totals)
        patterns, pattern_of = _missing_patterns(counts)
        total_patterns, totals, kinds = _distinct_pairs(pattern_of[filled], row_totals[filled])
        tokens = Tokens.of(
            np.concatenate([rows, filled]),
            np.concatenate([cells, kinds + len(cell_counts)]),
            len(counts),
            len(cell_counts) + len(totals),
        )
        overall = np.bincount(columns, amounts / row_totals[rows], len(names)) + 1 / len(names)
        overall /= overall.sum()
        parameters = DirichletParameters(overall[:, None], 10.0)
        missing = None if patterns is None else patterns[total_patterns]
        model = cls(
            names,
            counts,
            tokens,
            cell_columns,
            cell_counts,
            totals,
            missing,
            overall,
            parameters,
        )
        tallies = np.bincount(tokens.tokens, minlength=tokens.n_kinds)[:, None].astype(float)
        for _ in range(8):
            parameters = model._step(tallies, parameters)
        shares = (parameters.shares + 1 / len(names)) / 2
        return replace(model, background=DirichletParameters(shares, parameters.concentration))

    def take(self, rows: np.ndarray) -> Self:
        return replace(self, counts=self.counts.take(rows), rows=self.rows.take(rows))

    def fit(
        self, membership: ByCandidate, n_communities: int, previous: DirichletParameters | None
    ) -> DirichletParameters:
        tallies = self.rows.tally(membership)
        if previous is None:
            shares = np.repeat(self.overall[:, None], n_communities, axis=1)
            previous = self._step(
                tallies, DirichletParameters(shares, self.background.concentration)
            )
        return self._step(tallies, previous)

    def log_likelihood(self, parameters: DirichletParameters, out: ByCandidate, add: bool) -> None:
        self.rows.sum_terms(self._terms(parameters) - self._background_terms, out, add)

    def column_terms(self, parameters: DirichletParameters, rows: np.ndarray) -> ColumnTerms:
        """A row's normaliser is shared out among its columns by their counts."""
        taken, n_cells = self.rows.take(rows), len(self.cell_counts)
        kinds, tokens = np.unique(taken.tokens, return_inverse=True)
        ratios = (self._terms(parameters, kinds) - self._background_terms[kinds])[tokens]
        is_cell = taken.tokens < n_cells
        cells = taken.tokens[is_cell]
        # Each row's total is its last token.
        row_of_cell = np.cumsum(~is_cell)[is_cell]
        totals = self.totals[taken.tokens[~is_cell] - n_cells]
        parts = (self.cell_counts[cells] / totals[row_of_cell])[:, None]
        columns, column_of = np.unique(self.cell_columns[cells], return_inverse=True)
        terms = np.zeros((len(columns), ratios.shape[1] + 1))
        np.add.at(terms[:, :-1], column_of, ratios[is_cell] + parts * ratios[~is_cell][row_of_cell])
        raw = self.counts.take(rows)
        sums = np.bincount(raw.indices, np.nan_to_num(raw.values), raw.n_columns)
        values = [f"{sums[c]:,.0f}" if sums[c] >= 1e3 else f"{sums[c]:.3g}" for c in columns]
        return ColumnTerms([self.names[column] for column in columns], values, terms)

    def describe(self, parameters: DirichletParameters) -> dict[str, Any]:
        return {
            "model": "dirichlet-multinomial",
            "columns": list(self.names),
            "shares": parameters.shares.T.tolist(),
            "concentration": parameters.concentration,
        }

    @property
    def n_parameters(self) -> int:
        return len(self.names) - 1

    @property
    def fill(self) -> float:
        return len(self.counts.values) / max(len(self.counts) * len(self.names), 1)

    @cached_property
    def _background_terms(self) -> np.ndarray:
        return self._terms(self.background)

    def _terms(
        self, parameters: DirichletParameters, kinds: np.ndarray | None = None
    ) -> np.ndarray:
        """(tokens, communities), for all tokens or for the sorted `kinds`."""
        n_cells = len(self.cell_counts)
        cells: Any = slice(None) if kinds is None else kinds[kinds < n_cells]
        totals: Any = slice(None) if kinds is None else kinds[kinds >= n_cells] - n_cells
        alphas = parameters.concentration * parameters.shares[self.cell_columns[cells]]
        sums = parameters.concentration * self._observed_share(parameters.shares)[totals]
        return np.vstack(
            [_log_rising(alphas, self.cell_counts[cells]), -_log_rising(sums, self.totals[totals])]
        )

    def _observed_share(self, shares: np.ndarray) -> np.ndarray:
        if self.missing is None:
            return np.ones((len(self.totals), shares.shape[1]))
        return np.maximum(1 - self.missing @ shares, 1e-12)

    def _step(self, tallies: np.ndarray, parameters: DirichletParameters) -> DirichletParameters:
        """Minka's fixed point for the shares, then a Newton step on ln concentration."""
        of_cells, of_totals = np.split(tallies, [len(self.cell_counts)])
        alphas = parameters.concentration * parameters.shares[self.cell_columns]
        # A count of 1 is one draw, and most counts of sparse data are 1.
        draws, many = of_cells.copy(), self.cell_counts != 1
        some = alphas[many]
        draws[many] *= some * (digamma(self.cell_counts[many, None] + some) - digamma(some))
        n_columns = len(self.names)
        drawn = np.zeros((n_columns, draws.shape[1]))
        firsts = np.flatnonzero(np.diff(self.cell_columns, prepend=-1))
        drawn[self.cell_columns[firsts]] = np.add.reduceat(draws, firsts)
        if self.missing is not None:
            # A missing column gets the draws that it is expected to have had.
            sums = parameters.concentration * self._observed_share(parameters.shares)
            exposure = of_totals * (digamma(self.totals[:, None] + sums) - digamma(sums))
            drawn += (self.missing.T @ exposure) * parameters.concentration * parameters.shares
        shares = drawn + _PRIOR_COUNTS * n_columns * self.overall[:, None]
        shares /= shares.sum(axis=0)

        gap = 0.2
        low, middle, high = (
            (
                tallies
                * self._terms(DirichletParameters(shares, parameters.concentration * np.exp(step)))
            ).sum()
            for step in (-gap, 0, gap)
        )
        slope, bend = (high - low) / (2 * gap), (2 * middle - high - low) / gap**2
        # Adding 1 damps the step where the likelihood is flat in the concentration.
        step = np.clip(slope / (max(bend, 0) + 1), -1, 1)
        return DirichletParameters(
            shares,
            float(np.clip(parameters.concentration * np.exp(step), *_CONCENTRATION_RANGE)),
        )


def _log_rising(start: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """ln[Γ(start + steps) / Γ(start)]; one step, the common case in sparse data, is a plain log."""
    logs, many = np.log(start), steps != 1
    logs[many] = gammaln(start[many] + steps[many, None]) - gammaln(start[many])
    return logs


def _as_counts(amounts: np.ndarray, rows: np.ndarray, n_rows: int) -> np.ndarray:
    """Convert amounts to counts. Multiples of their row's smallest are taken as scaled counts.

    Other fractions have no unit, so each row is rescaled to a mean of 1 over its non-zero cells.
    """
    if (amounts != np.rint(amounts)).any():
        smallest = np.minimum.reduceat(amounts, np.flatnonzero(np.diff(rows, prepend=-1)))
        times = amounts / np.repeat(smallest, np.bincount(rows)[np.unique(rows)])
        if np.mean(np.abs(times - np.rint(times)) < 0.05) > 0.95 and np.median(times) < 20:
            amounts = np.maximum(np.rint(times), 1)
    if (amounts != np.rint(amounts)).any():
        means = np.bincount(rows, amounts, n_rows)[rows] / np.bincount(rows)[rows]
        amounts = np.maximum(np.rint(4 * amounts / means), 1) / 4
    mantissas, exponents = np.frexp(np.minimum(amounts, 2.0**30))
    return np.ldexp(np.rint(mantissas * _EXACT_UP_TO) / _EXACT_UP_TO, exponents)


def _distinct_pairs(keys: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, ...]:
    """The distinct (key, value) pairs as two arrays, and each entry's index among them."""
    levels = np.unique(values)
    pairs = keys.astype(np.int64) * len(levels) + np.searchsorted(levels, values)
    distinct = np.unique(pairs)
    return distinct // len(levels), levels[distinct % len(levels)], np.searchsorted(distinct, pairs)


def _missing_patterns(counts: Counts) -> tuple[Any, np.ndarray]:
    """The distinct sets of missing columns as sparse rows, and each row's index among them."""
    if not np.isnan(counts.values).any():
        return None, np.zeros(len(counts), int)
    flags = counts.to_scipy()
    flags.data = np.isnan(flags.data).astype(float)
    flags.eliminate_zeros()
    # Each set is hashed as a sum of fixed random numbers, one for each column.
    marks = flags @ np.random.default_rng(0).random(counts.n_columns)
    _, first, pattern_of = np.unique(marks, return_index=True, return_inverse=True)
    return flags[first], pattern_of
