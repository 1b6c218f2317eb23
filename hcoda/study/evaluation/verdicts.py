"""What the evidence of many generators allows one to say of a claim."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from hcoda.study.evaluation.results import text_of

HOLDS = "holds"
SOMETIMES = "holds under some readings"
FAILS = "does not hold"
LARGER = "larger than claimed"
UNTESTABLE = "cannot be tested"

# A claim holds if at least this share of readings bear it out, and fails if as many do not.
MOST = 0.9
# A gain is larger than claimed if most readings show this many times the claim.
TIMES_LARGER = 2
# A change in OD accuracy below this counts as none, for "reasonable" and "not sensitive".
NEGLIGIBLE = 0.02
_SMALLEST_GROUP = 0.15
# Settings that only one kind of outlier reads.
ONLY_FOR_KIND = {"range_factor": "global", "outlier_noise": "noise"}


def by_share(supports: Sequence[bool]) -> str:
    if not supports:
        return UNTESTABLE
    if fmean(supports) >= MOST:
        return HOLDS
    return FAILS if fmean(not each for each in supports) >= MOST else SOMETIMES


def of_gain(gains: Sequence[float], claimed: float) -> str:
    if by_share([gain >= TIMES_LARGER * claimed for gain in gains]) == HOLDS:
        return LARGER
    return by_share([gain >= claimed for gain in gains])


def where_it_holds(
    readings: Sequence[dict[str, Any]], supports: Sequence[bool], names: Sequence[str]
) -> str:
    """The one condition on a setting that best parts the readings that bear a claim out."""
    best, text = 0.0, ""
    for name in (name for name in names if name not in ONLY_FOR_KIND):
        values = [reading[name] for reading in readings]
        for words, inside in _conditions(values):
            hits, rest = (
                [each for each, at in zip(supports, inside, strict=True) if at == side]
                for side in (True, False)
            )
            if min(len(hits), len(rest)) < _SMALLEST_GROUP * len(values):
                continue
            contrast = (fmean(hits) - fmean(rest)) * (len(hits) * len(rest)) ** 0.5
            if contrast > best:
                best = contrast
                text = f"{sum(hits)} of {len(hits)} with {name} {words}, "
                text += f"{sum(rest)} of the other {len(rest)}"
    return text


def _conditions(values: list[Any]) -> list[tuple[str, list[bool]]]:
    levels = sorted(set(values))
    if len(levels) <= 2 or isinstance(levels[0], str):
        return [(text_of(level), [value == level for value in values]) for level in levels]
    return [(f"≥ {level:.3g}", [value >= level for value in values]) for level in levels] + [
        (f"≤ {level:.3g}", [value <= level for value in values]) for level in levels
    ]
