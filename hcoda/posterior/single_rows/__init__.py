"""Which single rows of a log are odd, given what is usual for their two ends.

Each number is tested for being too high and too low (`numbers`), and each category and the hour
for being rare (`categories`). A test gives a row a tail probability p. Under the alternative that
p follows Beta(α, 1), its Bayes factor is α p^(α − 1) (Sellke, Bayarri and Berger, 2001). The share
of rows that fail each test is learnt by EM, for the log and then for each sender. A row's odds are
the sum of those of its tests. This has no effect on the ranking of nodes.
"""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy.special import expit, log_expit

from hcoda.graph.profile import by_ratio
from hcoda.graph.row_features import CATEGORY, HOUR, NUMBER, features_of
from hcoda.graph.rows import Rows
from hcoda.posterior.signals.rows.deviations import tail_deviations
from hcoda.posterior.single_rows import categories, numbers
from hcoda.posterior.single_rows.wording import of_category, of_number

Array = np.ndarray
# For some rows, what is odd about each.
Wording = Callable[[Array], list[str]]


# Time and memory grow with the number of columns, and the main ones usually come first.
_MOST_COLUMNS = 8
# α of the alternative distribution Beta(α, 1).
_ALPHA = 0.2
# The bounds on the share of rows that fail a test, and the rounds of EM that learn it.
_SHARES, _ROUNDS = (1e-5, 0.02), 20
# A sender's own share is shrunk towards the log's, by a prior worth this many odd rows.
_ODD_ROWS = 0.5
# The log factor on a row's share of its edge's probability. An odd edge says little about which of
# its rows to look at, so this only orders the rows that fail no test.
_BY_ITS_EDGE = np.log(0.02)


class RowScores:
    """`odds` are each row's log odds."""

    def __init__(self, rows: Rows, edge_odds: Array) -> None:
        shares = log_expit(edge_odds) - np.log(np.bincount(rows.edges, minlength=len(edge_odds)))
        self.odds = best = (shares + _BY_ITS_EDGE)[rows.edges]
        self._leaders = np.zeros(len(rows), np.uint8)
        self._wordings: list[Wording] = [lambda some: ["is on an unusual edge"] * len(some)]
        for surprises, wording in _tests(rows):
            odds = _log_odds(surprises, rows.ends[:, 0])
            self._leaders[odds > best] = len(self._wordings)
            self._wordings.append(wording)
            self.odds, best = np.logaddexp(self.odds, odds), np.maximum(best, odds)

    def reasons(self, some: Array) -> Array:
        found = np.empty(len(some), object)
        for leader in np.unique(leaders := self._leaders[some]).tolist():
            found[leaders == leader] = self._wordings[leader](some[leaders == leader])
        return found


def _tests(rows: Rows) -> Iterator[tuple[Array, Wording]]:
    """For each test, −ln p of each row."""
    features = list(features_of(rows))
    measured = (a for a in features if a.kind == NUMBER and np.nanstd(a.values) > 0)
    amounts = list(islice(measured, _MOST_COLUMNS))
    coded = [a for a in features if a.kind == CATEGORY][:_MOST_COLUMNS]
    coded += [categories.by_time_of_day(a) for a in features if a.kind == HOUR]
    ends = list(rows.ends.T.astype(np.intp))
    groups = ends + [a.values + 1 for a in coded if a.kind == CATEGORY]
    scaled = [_scaled(a.values) for a in amounts]
    for deviation in numbers.deviations(scaled, groups):
        wording = of_number(amounts, scaled[deviation.column], deviation)
        yield from ((_surprises(sign * deviation.z), wording) for sign in (1, -1))
    for feature in coded:
        others = [other for other in coded if other is not feature and other.kind == CATEGORY]
        rarity = categories.rarity(feature.values, ends + [other.values + 1 for other in others])
        # The surprisal is capped at −ln P(level), in case the fitted tail is too narrow.
        own = np.nan_to_num(-np.log(rarity.chances))
        yield np.minimum(_surprises(own), own), of_category(rows, feature, others, rarity)


def _scaled(values: Array) -> Array:
    """Amounts on a logarithmic scale, exactly so where they can be, so that ratios are slopes."""
    scaled = by_ratio(values)
    return np.log(values) if scaled is not values and np.nanmin(values) > 0 else scaled


def _surprises(values: Array) -> Array:
    """−ln p. The values are sorted first, so that the order of the rows has no effect."""
    order, found = np.argsort(values), np.empty(len(values))
    found[order] = tail_deviations(values[order], np.ones(len(values), bool))
    return found


def _log_odds(surprises: Array, senders: Array) -> Array:
    """One test's log odds for each row, with the prior learnt for the log and then by sender."""
    log_factors = np.log(_ALPHA) + (1 - _ALPHA) * surprises
    informative, share = log_factors[surprises > 0], _SHARES[1]
    for _ in range(_ROUNDS):
        share = np.clip(expit(informative + np.log(share)).sum() / len(surprises), *_SHARES)
    odds = log_factors + np.log(share)
    odd, expected = (numbers.of_others(senders, each) for each in (expit(odds), 0 * odds + share))
    return odds + np.log((np.maximum(odd, 0) + _ODD_ROWS) / (expected + _ODD_ROWS))
