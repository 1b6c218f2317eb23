"""Judge a claim on the effects of one generator or of many."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from hcoda.study.claims import verdicts
from hcoda.study.claims.effects import SHORT_AXIS_END
from hcoda.study.claims.verdicts import Claim
from hcoda.study.methods.family import RESEEDED, RETUNED, SHORT_AXIS
from hcoda.study.results.estimates import estimate

# The middle one of the survey's mean degrees.
DENSE_FROM = 10
# Up to this many generators are named one by one.
_FEW = 3
_CHECKS = {
    RETUNED: "with twice the tuning budget",
    RESEEDED: "on other seeds",
    SHORT_AXIS: f"on an axis that ends at {SHORT_AXIS_END}",
}


class Test(NamedTuple):
    """A generator bears a claim out if `passes` is true of this `end` of its effect."""

    end: str
    passes: Callable[[pd.Series], pd.Series]
    verdict: Callable[[float], str] = verdicts.of_direction


CLEARLY_POSITIVE = Test("_low", lambda low: low > 0)
CLEARLY_NEGATIVE = Test("_high", lambda high: high < 0)
NEGLIGIBLE = Test("", lambda loss: loss < verdicts.NEGLIGIBLE)


def at_least(claimed: float) -> Test:
    return Test("", lambda gain: gain >= claimed, verdicts.of_size)


def judge(claim: Claim, effects: pd.DataFrame, effect: str, test: Test, what: str) -> Claim:
    """`effects` has a row for each generator, under its name. `what` says what `effect` is."""
    if (supports := _supports(effects, effect, test)).empty:
        return claim
    effects = effects.loc[supports.index]
    verdict = test.verdict(supports.mean())
    if len(effects) <= _FEW:
        first = effects.iloc[0]
        mean, low, high = (first.get(effect + end, math.nan) for end in ("", "_low", "_high"))
        sentences = [f"{what} is {on_each(effects, effect)}."]
    else:
        mean, _, low, high, _ = estimate(effects[effect])
        middle = format(effects[effect].median(), _style(effect))
        sentences = [*_counts(effects, supports), f"{what} is {middle} at the median."]
    sentences += _overturned(effects, effect, test, verdict)
    found = {"mean": mean, "low": low, "high": high, "share": supports.mean()}
    return replace(claim, verdict=verdict, measurement=" ".join(sentences), **found)


def on_each(effects: pd.DataFrame, effect: str) -> str:
    """Such as "+1.0% (+0.2% to +1.8%) on the table's generator"."""
    return " and ".join(f"{with_ends(row, effect)} on {name}" for name, row in effects.iterrows())


def with_ends(row: pd.Series, effect: str) -> str:
    mean, low, high = (
        format(row.get(effect + end, math.nan), _style(effect)) for end in ("", "_low", "_high")
    )
    return mean if "nan" in low else f"{mean} ({low} to {high})"


def _style(effect: str) -> str:
    return "+z.1%" if "gain" in effect else "+z.3f"


def _supports(effects: pd.DataFrame, effect: str, test: Test) -> pd.Series:
    """For each generator that has the effect, whether it bears the claim out."""
    return test.passes(effects.get(effect + test.end, pd.Series(dtype=float)).dropna())


def _counts(effects: pd.DataFrame, supports: pd.Series) -> Iterator[str]:
    text = f"True of {supports.sum()} of {len(supports)} generators"
    is_dense = effects.get("mean_degree", pd.Series(0, effects.index)) >= DENSE_FROM
    if 0 < is_dense.sum() < len(effects):
        dense, sparse = supports[is_dense], supports[~is_dense]
        text += (
            f": {dense.sum()} of {len(dense)} with a mean degree of {DENSE_FROM} or more, and "
            f"{sparse.sum()} of {len(sparse)} with less"
        )
    yield f"{text}."


def _overturned(effects: pd.DataFrame, effect: str, test: Test, verdict: str) -> Iterator[str]:
    """A sentence for each robustness check that gives another verdict."""
    for check, words in _CHECKS.items():
        if check == RETUNED and effect.startswith("authors_lambda"):
            words = "around tuned lambdas in place of the released ones"
        supports = _supports(effects, f"{check}_{effect}", test)
        if len(supports) and (other := test.verdict(supports.mean())) != verdict:
            yield f"It would be “{other}” {words}."
