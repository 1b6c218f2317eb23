"""The null model of a single row, and the row's residual or surprisal under it.

A row is expected to be like the rows that its partner has with other nodes of its owner's role. A
partner may have few of those, so their mean is shrunk towards the mean of the stratum, which is the
ordered pair of roles and the type of row:

    expected = (Σ the partner's other arcs + k · the stratum's mean) / (their number + k)

The shares of a category's levels are shrunk in the same way. The strength k of the prior is chosen
for each stratum by leave-one-out prediction.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hcoda.compute.sorting import grouped
from hcoda.posterior.signals.rows.arcs import Arcs, Side

Array = np.ndarray


# To save time: parameters are estimated from a sample of about this size.
_SAMPLE_SIZE = 100_000
# A stratum with fewer arcs takes its mean and spread from a coarser one.
_FEWEST_ARCS = 10
# The candidates for k, for numbers and for categories. The first in effect ignores the partner.
_PRIOR_ARCS = np.array([1e6, 30, 5, 1, 0.2], np.float32)
_PRIOR_ARCS_FOR_SHARES = np.array([1e6, 100, 20, 5, 1], np.float32)
# In standard deviations: how far one row can pull its partner's mean, and the narrowest spread.
_PULL, _NARROWEST = 2.5, 0.03
# Bins of residuals for the test of a number's shape: narrow near 0, and reaching to ±5.5.
_RESIDUAL_BOUNDS = np.sinh(np.linspace(-2.4, 2.4, 17), dtype=np.float32)


class Strata(NamedTuple):
    """One side's arcs, divided into strata that each have their own null model.

    Attributes
    ----------
    classes : (arcs,) the owner's role and the type
    contexts : (arcs,) the stratum: the owner's role, the type and the partner's role
    trusted : (arcs,) whether neither end is suspect; only these are used to fit the null model
    """

    arcs: Arcs
    side: Side
    classes: Array
    contexts: Array
    trusted: Array
    n_roles: int

    @classmethod
    def of(cls, arcs: Arcs, side: Side, roles: Array, trusted: Array, *, typed: bool) -> "Strata":
        classes = roles[side.owners] * arcs.n_types + typed * arcs.types
        count = int(roles.max()) + 1
        return cls(arcs, side, classes, classes * count + roles[side.partners], trusted, count)

    def weights(self, is_known: Array) -> Array:
        """Each row's weight in estimates. A trusted arc's rows sum to 1, and others get 0."""
        return self.arcs.spread((self.trusted / self.arcs.sizes).astype(np.float32)) * is_known

    def from_others(self, amounts: Array, codes: Array | None = None) -> Array:
        codes = np.zeros(len(amounts), np.int8) if codes is None else codes
        return self.arcs.from_others(self.side, self.classes, codes, amounts)


def residuals(strata: Strata, values: Array) -> Array:
    """Each row's standardised residual under the null model; NaN where the value is missing."""
    arcs, weights = strata.arcs, strata.weights(~np.isnan(values))
    contexts = arcs.spread(strata.contexts)
    centres, spreads = _centres_and_spreads(strata, values)
    gaps = (values - centres[contexts]) / spreads[contexts]
    pulls = strata.from_others(weights * np.clip(np.nan_to_num(gaps), -_PULL, _PULL))
    counts = strata.from_others(weights)

    def misfit(rows: slice, prior: float) -> Array:
        return np.minimum(np.abs(gaps[rows] - pulls[rows] / (counts[rows] + prior)), _PULL)

    counts += _best_priors(_PRIOR_ARCS, misfit, contexts, weights)
    # The root allows for the error of the partner's estimated mean.
    gaps = (gaps - pulls / counts) * spreads[contexts] / np.sqrt(1 + 1 / counts)
    centres, spreads = _centres_and_spreads(strata, gaps, _step(values))
    return (gaps - centres[contexts]) / spreads[contexts]


def binned(gaps: Array) -> Array:
    """The bin of each residual, or -1 where it is missing."""
    return np.where(np.isnan(gaps), -1, np.searchsorted(_RESIDUAL_BOUNDS, gaps)).astype(np.int8)


def surprises(strata: Strata, codes: Array, *, by_partner: bool = True) -> Array:
    """Each row's surprisal, −ln P(its code), less the mean surprisal of its stratum.

    Without `by_partner`, the chances are those of the stratum alone.
    """
    weights, contexts = strata.weights(codes >= 0), strata.arcs.spread(strata.contexts)
    n_contexts, width = int(strata.contexts.max()) + 1, int(codes.max()) + 2
    cells = contexts * width + codes + 1
    table = np.bincount(cells, weights, n_contexts * width).reshape(n_contexts, width)
    overall = table.sum(axis=0) + 1
    # Pseudo-counts keep a level that a stratum has not shown from being impossible.
    table = table + 2 * overall / overall.sum() + 0.01 * table.mean(axis=1, keepdims=True)
    shares = (table / table.sum(axis=1, keepdims=True)).astype(np.float32).ravel()[cells]
    if by_partner:
        alike, counts = strata.from_others(weights, codes), strata.from_others(weights)

        def misfit(rows: slice, prior: float | Array) -> Array:
            return -np.log((abs(alike[rows]) + prior * shares[rows]) / (counts[rows] + prior))

        found = misfit(slice(None), _best_priors(_PRIOR_ARCS_FOR_SHARES, misfit, contexts, weights))
    else:
        found = -np.log(shares)
    sums, totals = (np.bincount(contexts, each, n_contexts) for each in (weights * found, weights))
    usual = (sums + 2 * sums.sum() / max(totals.sum(), 1)) / (totals + 2)
    return np.where(codes < 0, np.nan, found - usual.astype(np.float32)[contexts])


def _best_priors(
    candidates: Array, misfit: Callable[[slice, float], Array], contexts: Array, weights: Array
) -> Array:
    """For each row, the candidate for k that predicts the rows of its stratum best."""
    rows, count = slice(None, None, len(contexts) // _SAMPLE_SIZE + 1), int(contexts.max()) + 1
    losses = [
        np.bincount(contexts[rows], weights[rows] * np.nan_to_num(misfit(rows, prior)), count)
        for prior in candidates
    ]
    # Weaker priors are penalised, so a partner's own rows count only where they clearly help.
    return candidates[np.argmin(np.array(losses).T + np.arange(len(candidates)) / 2, axis=1)][
        contexts
    ]


def _centres_and_spreads(strata: Strata, values: Array, step: float = 0) -> tuple[Array, Array]:
    """The robust mean and standard deviation of each stratum, from the first row of each arc.

    A stratum with few arcs takes those of its owners' role, or else of its type, or else of all
    arcs. No spread is below a third of `step`, so that the next value of a discrete column is not
    extreme.
    """
    kept = np.flatnonzero(strata.trusted)
    kept = kept[:: len(kept) // (2 * _SAMPLE_SIZE) + 1]
    kept = kept[~np.isnan(values[strata.arcs.starts[kept]])]
    some, width = values[strata.arcs.starts[kept]], strata.n_roles
    cells = np.arange((int(strata.classes.max()) + 1) * width)
    found, n_types = np.tile(_centre_and_spread(some), (len(cells), 1)), strata.arcs.n_types
    for groups in (cells // width % n_types, cells // width, cells):
        labels = groups[strata.contexts[kept]]
        sizes = np.bincount(labels)
        parts = np.split(some[grouped(labels, len(sizes))[0]], np.cumsum(sizes))
        for label in np.flatnonzero(sizes >= _FEWEST_ARCS):
            found[groups == label] = _centre_and_spread(parts[label])
    centres, spreads = found.T.astype(np.float32)
    return centres, np.maximum(spreads, np.float32(max(_NARROWEST, step / 3)))


def _centre_and_spread(values: Array) -> tuple[float, float]:
    """The mean and standard deviation, winsorised at 5% on each side."""
    if not len(values):
        return 0.0, 1.0
    values = np.sort(values)
    values = np.clip(values, values[len(values) // 20], values[-1 - len(values) // 20])
    # Winsorising leaves a Gaussian 0.91 of its standard deviation, which 1.1 restores.
    return float(values.mean()), 1.1 * float(values.std())


def _step(values: Array) -> float:
    """The distance from the commonest value to the nearest other, or 0 if no value is common."""
    levels, uses = np.unique(values[:: len(values) // 5000 + 1], return_counts=True)
    gaps = np.abs(levels - levels[uses.argmax()])
    return float(np.min(gaps[gaps > 0], initial=3)) if uses.max() > uses.sum() / 10 else 0.0
