"""Finds small communities and roles whose profile is unlike that of the other nodes.

Each small set is compared with the rest of its stratum, which is its role in a log and otherwise
its mode. For each feature of the profile, the effect size is

    z = (the members' median − the rest's mean) / the rest's standard deviation

A set whose largest |z| is high enough is a group, with the score size · `log_bayes_factor`(|z|).
"""

from collections.abc import Iterator

import numpy as np

from hcoda.graph.profile import Profile, by_ratio, sampled
from hcoda.models.outcome import Contrast, RowTests
from hcoda.posterior.calibration import log_bayes_factor
from hcoda.posterior.signals.groups.candidates import (
    FEWEST,
    LARGEST_SHARE,
    Candidate,
    ordinary_strength,
)

Array = np.ndarray


# The least |z| of a group, and the cap on |z|, which matters where the rest hardly vary.
_FAR = 3.5
_FARTHEST = 10.0
# To save time: the most sets of one labelling that are examined.
_MOST_EXAMINED = 40
# The most features that a group's description names.
_NAMED = 2


def minorities(
    profile: Profile, communities: Array, row_tests: RowTests | None
) -> Iterator[Candidate]:
    """Groups among the communities and, in a log, among three more kinds of set.

    Those are the dissolved roles, the nodes that fail the same test, and the small roles that are
    not relied on.
    """
    if not profile.features:
        return
    scaled = np.array(
        [
            v if f.is_share else by_ratio(v)
            for f, v in zip(profile.features, profile.values, strict=True)
        ]
    )
    # In a log, a community is compared within its role, so what is usual for the role is not odd.
    strata = profile.modes if row_tests is None else row_tests.roles
    yield from _unlike(profile, scaled, communities, strata, grows=False)
    if row_tests is not None:
        yield from _unlike(profile, scaled, row_tests.minorities, strata, grows=True)
        odd_alike = np.where(row_tests.node_odds > 0, row_tests.node_tests, -1)
        yield from _unlike(profile, scaled, odd_alike, strata, grows=True)
        small_roles = np.where(row_tests.is_relied_on[row_tests.roles], -1, row_tests.roles)
        yield from _unlike(profile, scaled, small_roles, profile.modes, grows=True)


def _unlike(
    profile: Profile, scaled: Array, labels: Array, strata: Array, *, grows: bool
) -> Iterator[Candidate]:
    """The small sets of `labels`, with -1 for none, that are far from the rest of their stratum.

    A set keeps the members that are over half way from the rest to its median in its farthest
    feature. With `grows` it also takes in the other such nodes of the stratum, unless that would
    make it four times as large. Only then is it measured, since like nodes that are left in the
    rest would widen its spread, and hide the set.
    """
    sizes = np.bincount(labels + 1)[1:]
    is_small = (sizes >= FEWEST) & (sizes <= LARGEST_SHARE * len(labels))
    if not is_small.any():
        return
    strengths = _rough_strengths(scaled, labels, strata) * is_small
    bar = max(_FAR, 2 * ordinary_strength(strengths, sizes, len(labels)))
    for label in np.argsort(-strengths, kind="stable")[:_MOST_EXAMINED]:
        if strengths[label] < bar / 2:
            break
        is_member = labels == label
        in_stratum = strata == np.bincount(strata[is_member]).argmax()
        is_member &= in_stratum
        z, middles = _distances(scaled, is_member, in_stratum & ~is_member)
        first = np.abs(z).argmax()
        is_far = np.sign(z[first]) * (scaled[first] - middles[first]) > 0
        is_member = is_far & (
            in_stratum if grows and (is_far & in_stratum).sum() < 4 * sizes[label] else is_member
        )
        if not FEWEST <= is_member.sum() <= LARGEST_SHARE * len(labels):
            continue
        z, _ = _distances(scaled, is_member, in_stratum & ~is_member)
        if np.abs(z).max() >= bar:
            is_all = (in_stratum == (profile.modes == profile.modes[in_stratum.argmax()])).all()
            rest = "the rest" if is_all else "the rest of their role"
            yield _candidate(profile, is_member, in_stratum & ~is_member, z, rest)


def _rough_strengths(scaled: Array, labels: Array, strata: Array) -> Array:
    """A quick screen: for each label, the largest |mean z-score| of any feature within strata."""
    best = np.zeros(labels.max() + 1)
    for values in scaled:
        known = ~np.isnan(values)
        values, own, stratum = values[known].astype(float), labels[known] + 1, strata[known]
        sizes = np.maximum(np.bincount(stratum), 1)
        gaps = values - (np.bincount(stratum, values) / sizes)[stratum]
        gaps /= (np.sqrt(np.bincount(stratum, gaps**2) / sizes) + 1e-9)[stratum]
        sums, counts = (np.bincount(own, each, len(best) + 1)[1:] for each in (gaps, None))
        best = np.maximum(best, np.abs(sums) / np.maximum(counts, FEWEST))
    return best


def _distances(scaled: Array, is_member: Array, is_rest: Array) -> tuple[Array, Array]:
    """For each feature, the effect size z and the value half way between members and rest.

    Both are 0 where most members lack the feature, or the rest are too few to compare with.
    """
    z, middles = np.zeros((2, len(scaled)))
    for at, values in enumerate(scaled):
        ours, theirs = sampled(values[is_member]), sampled(values[is_rest])
        if 2 * len(ours) > min(is_member.sum(), 20_000) and len(theirs) >= 3 * min(len(ours), 1000):
            centre, usual = float(np.median(ours)), theirs.mean(dtype=float)
            spread = max(theirs.std(dtype=float), abs(centre - usual) / _FARTHEST, 1e-9)
            z[at], middles[at] = (centre - usual) / spread, (centre + usual) / 2
    return z, middles


def _candidate(
    profile: Profile, is_member: Array, is_rest: Array, z: Array, rest: str
) -> Candidate:
    named = [
        at
        for at in np.argsort(-np.abs(z), kind="stable")[:_NAMED].tolist()
        if abs(z[at]) > _FAR / 2
    ]
    contrasts = [
        Contrast(
            profile.features[at].name,
            sampled(profile.values[at, is_member]),
            sampled(profile.values[at, is_rest]),
        )
        for at in named
    ]
    phrases = [
        f"{profile.features[at].said(ours.mean())}, against "
        f"{profile.features[at].value(theirs.mean())}{f' for {rest}' * (at == named[0])}"
        for at, (_, ours, theirs, *_) in zip(named, contrasts, strict=True)
    ]
    score = is_member.sum() * float(log_bayes_factor(np.abs(z).max()))
    return Candidate(np.flatnonzero(is_member), score, ", and ".join(phrases), contrasts[0])
