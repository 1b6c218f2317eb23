"""Runs the tests of a log's rows, and gives each node and edge its log odds and worst test.

There are two rounds. Outliers distort the null model, which hides them (masking) and makes their
partners look odd (swamping). So the second round estimates it without the suspects of the first,
and leaves an arc out of a node's tests if a more suspect partner explains it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from hcoda import progress
from hcoda.compute import threads
from hcoda.graph import Graph
from hcoda.graph.profile import sampled
from hcoda.graph.row_features import BURST, DIRECTION, NUMBER, PARTNERS, REPEATS, RowFeature
from hcoda.models.outcome import EXTREME, HIGH, LOW, UNUSUAL, RowTests, Test
from hcoda.posterior.calibration import as_a_minority
from hcoda.posterior.signals.rows import expectations as expect
from hcoda.posterior.signals.rows.arcs import Arcs, Side
from hcoda.posterior.signals.rows.deviations import (
    Means,
    as_z,
    deflate,
    log_odds,
    mean_deviations,
    tail_deviations,
)
from hcoda.posterior.signals.rows.roles import find_roles
from hcoda.posterior.signals.rows.scales import crowding, modelled

Array = np.ndarray


# Residuals are clipped at this many standard deviations before a node's mean is taken.
_FARTHEST = 5.0
# The highest log odds of a node whose odd rows are all with partners that are odder still.
_BY_ASSOCIATION = -2.5
# A receiver's z-score for one extreme row levels off at this value, since the sender chose the row.
_RECEIVED = 6.0
# The z-scores for an extreme value are lowered until their `_COMMON` quantile is at most
# `_COMMON_Z`, which is derived: Φ⁻¹(0.97) ≈ 1.9.
_COMMON, _COMMON_Z = 0.97, 1.9
# A partner that fails a test of these kinds may be in the wrong role, which explains any feature.
_OF_LINKS = (PARTNERS, DIRECTION)
# A node's own mean residual is shrunk towards 0 as if by this many more arcs.
_PRIOR_ARCS_FOR_MEAN = 8
# A log with fewer arcs is not judged.
_FEWEST_ARCS = 10


class _Result(NamedTuple):
    """One test's z-scores for the nodes, and for the arcs if it tests single values."""

    test: Test
    nodes: Array
    arcs: Array | None = None


class _Round(NamedTuple):
    """What one round of tests is given.

    `trusted` marks the arcs with no suspect end. `blame` has, for each side and arc, the place in
    `tests` of the test that a more suspect partner failed in the first round, or else -1.
    """

    arcs: Arcs
    roles: Array
    trusted: Array
    blame: list[Array]
    tests: list[Test]

    def counted(self, side: int, name: str) -> Array:
        """Which arcs count towards their owner's test of the feature `name`.

        An arc is left out if its partner is more suspect, and failed a test of this feature or of
        its links. Otherwise the ordinary partners of an outlier would be flagged with it.
        """
        # A partner that sends odd numbers does not explain the odd numbers that are sent to it.
        is_sent = side == 0 and len(self.arcs.sides) == 2
        excuses = [
            test.kind in _OF_LINKS
            or (test.name == name and not (is_sent and (test.kind, test.side) == (NUMBER, 0)))
            for test in self.tests
        ]
        return ~np.array([*excuses, False])[self.blame[side]]


def judge_rows(graph: Graph) -> RowTests | None:
    """Find roles and run both rounds. None if the rows carry nothing that the edges do not."""
    if graph._log is None:
        return None
    progress.report("Finding roles")
    arcs = Arcs.of(graph._log, graph.n_nodes)
    features, bursts = modelled(graph._log, arcs), crowding(graph._log, graph.n_nodes)
    has_direction = graph._log.directed and graph.sides is None
    if len(arcs.sizes) < _FEWEST_ARCS or not (features or bursts or has_direction):
        return None
    modes = np.zeros(graph.n_nodes, np.int8) if graph.sides is None else graph.sides
    roles = find_roles(arcs, features, modes)
    sources, targets = arcs.sides[0][1:3]

    def tested(is_suspect: Array, blame: list[Array], tests: list[Test]) -> list[_Result]:
        progress.report("Judging the rows")
        now = _Round(arcs, roles.labels, ~(is_suspect[sources] | is_suspect[targets]), blame, tests)
        jobs = _jobs(now, features, bursts, has_direction)
        return [result for results in threads.each(lambda job: job(), jobs) for result in results]

    # The first round's only suspects are the members of dissolved roles.
    results = tested(roles.minorities >= 0, [np.full(len(sources), -1, np.int16)] * 2, [])
    first, first_tests = _node_odds(results, modes)
    is_suspect, tried = as_a_minority(first) > 0, [result.test for result in results]
    failed = np.where(is_suspect, first_tests, -1).astype(np.int16)
    # Of two suspects, one from a dissolved role is the likelier cause. Without this, the arcs of a
    # node that sends against the usual direction would count against its partners instead.
    suspicion = first + np.ptp(first) * (is_suspect & (roles.minorities >= 0))
    blame = [
        np.where(suspicion[s.partners] > suspicion[s.owners], failed[s.partners], -1)
        for s in arcs.sides
    ]
    del results
    results = tested(is_suspect, blame, tried)
    for result in results:
        # The mean of a number is near enough to normal. The other statistics may have long tails.
        if result.test.shape == UNUSUAL or result.test.kind in (BURST, DIRECTION):
            deflate(result.nodes, roles.labels, ~is_suspect)
    second, tests = _node_odds(results, modes)
    # A node that the second round clears keeps its first odds, softly capped at a low value.
    associated = -np.logaddexp(-first, -_BY_ASSOCIATION)
    return RowTests(
        np.maximum(second, associated),
        np.where(second > associated, tests, first_tests),
        *_edge_odds(results, arcs, graph.n_edges),
        tests=tuple(tried),
        roles=roles.labels,
        minorities=roles.minorities,
        is_relied_on=roles.is_relied_on,
    )


def _jobs(
    now: _Round, features: list[RowFeature], bursts: list[RowFeature], has_direction: bool
) -> Iterator[Callable[[], list[_Result]]]:
    """The tests of a round, as independent jobs. A column's `holder` is not tested on it."""
    for side in now.arcs.sides:
        for feature in (*features, *bursts[side.number : side.number + 1]):
            if feature.holder != side.number or len(now.arcs.sides) == 1:
                yield partial(_test_feature, now, side, feature)
        yield partial(_test_partners, now, side)
    if has_direction:
        yield partial(_test_direction, now)


def _test_feature(now: _Round, side: Side, feature: RowFeature) -> list[_Result]:
    """Test one feature of the rows on one side.

    A category is tested by a node's mean surprisal, and a burst by its mean crowding. A number is
    tested for a high mean, a low mean, an unusual shape and one extreme value. The rows of an arc
    are tested only for being too many, on average or in one arc.
    """
    arcs, test = now.arcs, partial(Test, feature.kind, feature.name, side.number)

    counted = now.counted(side.number, feature.name)

    def result(shape: str, means: Means) -> _Result:
        given = side.owners, now.roles, now.trusted, counted
        return _Result(
            test(shape),
            mean_deviations(means, *given, is_skewed=shape == UNUSUAL or feature.kind == BURST),
        )

    typed = feature.name != arcs.type_column
    strata = expect.Strata.of(arcs, side, now.roles, now.trusted, typed=typed)
    mean_of = partial(Means.of, strata)
    if feature.kind == BURST:
        return [result(HIGH, mean_of(feature.values))]
    if feature.kind not in (NUMBER, REPEATS):
        means = mean_of(expect.surprises(strata, feature.values))
        if not typed:
            # The rows of an arc share their type, so they count as one. Yet many rows of a rare
            # type are more evidence than one, so the weight grows with the root of their number.
            means = means._replace(weights=means.weights * np.sqrt(arcs.sizes, dtype=np.float32))
        of_arcs = as_z(means.values * np.sqrt(means.weights))
        return [result(UNUSUAL, means)._replace(arcs=of_arcs)]
    gaps = expect.residuals(strata, feature.values)
    means = mean_of(np.clip(gaps, -_FARTHEST, _FARTHEST))
    results = [result(HIGH, means)]
    rarities = tail_deviations(arcs.reduced(gaps, np.fmax), now.trusted)
    if feature.kind == NUMBER:
        # The test of shape asks whether the residuals fall in rare bins. The node's mean has been
        # tested above, and is subtracted so as not to count twice.
        sums, sizes = (np.bincount(side.owners, each) for each in (means.values, None))
        shapes = expect.binned(
            gaps - arcs.spread((sums / (sizes + _PRIOR_ARCS_FOR_MEAN))[side.owners])
        )
        unusual = mean_of(expect.surprises(strata, shapes, by_partner=False))
        results += [result(LOW, means.negated()), result(UNUSUAL, unusual)]
        rarities = np.maximum(rarities, tail_deviations(arcs.reduced(-gaps, np.fmax), now.trusted))
    rarest = np.zeros(arcs.n_nodes)
    np.maximum.at(rarest, side.owners, rarities * counted)
    n_arcs = np.bincount(side.owners, minlength=arcs.n_nodes)
    # Bonferroni's correction, since the rarest of many arcs is expected to be rare.
    z = as_z(rarest - np.log(np.maximum(n_arcs, 1)))
    # An extreme value that over 3% of the nodes have is not rare, whatever the fitted tail says.
    z = np.maximum(z - max(np.quantile(sampled(z[n_arcs > 0]), _COMMON) - _COMMON_Z, 0), 0)
    # The sender chose the row, so one extreme row is only limited evidence against its receiver.
    z = z / (1 + z / _RECEIVED) if side.number else z
    return [*results, _Result(test(EXTREME), z, as_z(rarities))]


def _test_partners(now: _Round, side: Side) -> list[_Result]:
    """Test each node's mean of −ln P(partner's role | its own role)."""
    count = int(now.roles.max()) + 1
    cells = now.roles[side.owners] * count + now.roles[side.partners]
    table = (
        np.bincount(cells, now.trusted * now.arcs.shares, count * count).reshape(count, count) + 0.5
    )
    table += 0.002 * table.mean(axis=1, keepdims=True)
    values = -np.log(table / table.sum(axis=1, keepdims=True)).ravel()[cells]
    means, counted = Means(values, now.arcs.shares, values), now.counted(side.number, "partners")
    z = mean_deviations(means, side.owners, now.roles, now.trusted, counted, is_skewed=True)
    return [_Result(Test(PARTNERS, "partners", side.number, UNUSUAL), z)]


def _test_direction(now: _Round) -> list[_Result]:
    """Test whether a node sends, or receives, a larger share of its arcs than its role does."""
    owners = np.concatenate([side.owners for side in now.arcs.sides])
    sends = np.repeat(np.array([1, -1], np.float32), len(now.trusted))
    means = Means(sends, np.tile(now.arcs.shares, 2), sends)
    given = (
        owners,
        now.roles,
        np.tile(now.trusted, 2),
        np.concatenate([now.counted(side, "direction") for side in (0, 1)]),
    )
    return [
        _Result(Test(DIRECTION, "direction", side, HIGH), mean_deviations(each, *given))
        for side, each in enumerate((means, means.negated()))
    ]


def _node_odds(results: list[_Result], modes: Array) -> tuple[Array, Array]:
    """Each node's log odds of failing any test, and the test with the highest odds.

    The two modes of a two-mode graph learn their priors separately.
    """
    total, best = np.full((2, len(modes)), -np.inf)
    tests = np.zeros(len(modes), np.int32)
    for mode in np.unique(modes):
        members = np.flatnonzero(modes == mode)
        informative = [at for at, result in enumerate(results) if result.nodes[members].any()]
        for at in informative:
            odds = log_odds(results[at].nodes[members], len(informative))
            tests[members[odds > best[members]]] = at
            best[members] = np.maximum(best[members], odds)
            total[members] = np.logaddexp(total[members], odds)
    return np.maximum(total, -20), tests


def _edge_odds(results: list[_Result], arcs: Arcs, n_edges: int) -> tuple[Array, Array]:
    """Each edge's highest log odds over its arcs and the features, and the test that gives them.

    An arc's z-score is the mean of those from its sender's side and its receiver's.
    """
    by_feature: dict[tuple[str, str], tuple[int, Array]] = {}
    for at, result in enumerate(results):
        if result.arcs is not None:
            first, z = by_feature.setdefault(result.test[:2], (at, result.arcs))
            by_feature[result.test[:2]] = first, (z + result.arcs) / 2
    best, tests = np.full(n_edges, -np.inf), np.zeros(n_edges, np.int32)
    for at, z in by_feature.values():
        odds = np.full(n_edges, -np.inf)
        np.maximum.at(odds, arcs.edges, log_odds(z, len(by_feature)))
        tests[odds > best] = at
        np.maximum(best, odds, out=best)
    return best, tests
