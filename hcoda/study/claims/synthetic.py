"""The paper's claims about generated graphs: its gains, their consistency, and the lambdas."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import pandas as pd

from hcoda.study.claims import judging, verdicts
from hcoda.study.claims.effects import BEST, effects
from hcoda.study.claims.judging import CLEARLY_NEGATIVE, CLEARLY_POSITIVE, NEGLIGIBLE, Test
from hcoda.study.claims.verdicts import Claim
from hcoda.study.metrics import printed
from hcoda.study.metrics.columns import LAMBDAS, TRADEOFF
from hcoda.study.results.runs import Results

TABLES_GENERATOR = "the table's generator"
TASKS = {"od": "detects outliers", "ca": "assigns communities"}

# Runtime may grow by this much more than the paper's, as a power of the number of nodes.
_EXPONENT_SLACK = 0.2
_NAMES = {"coda": "CODA", "hcoda": "HCODA", "authors": "the authors' program"}


def generator_name(results: Results, study: str) -> str:
    reading = results.config["studies"][study].get("reading")
    if reading == "dense":
        return "the dense generator"
    if reading == "nearest" or study in ("accuracy", *LAMBDAS):
        return TABLES_GENERATOR
    return f"the generator of {study}"


def effects_of(results: Results, *studies: str) -> pd.DataFrame:
    """A row for each of these studies that was run, under the name of its generator."""
    present = [study for study in studies if len(results.of(study))]
    found = {generator_name(results, study): effects(results.of(study)) for study in present}
    return pd.DataFrame(found).T


class SyntheticClaims:
    """Judged over the generators of a family, or else on the studies that the paper's file has."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.effects_of = cache(partial(effects_of, results))
        degrees = {each["reading"]: each.get("mean_degree", 0) for each in results.generators}
        self.family = pd.DataFrame(
            [each | {"mean_degree": degrees[each["reading"]]} for each in results.effects],
            [f"generator {each['reading']}" for each in results.effects],
        )

    def __iter__(self) -> Iterator[Claim]:
        for metric in TASKS:
            yield from self._gains(metric)
        yield from self._consistency()
        yield from self._lambdas()
        yield _growth(self.results.of("accuracy"))

    def _judge(
        self, key: str, statement: str, studies: list[str], effect: str, test: Test, what: str
    ) -> Claim:
        """On the family if that has the effect, and otherwise on the studies."""
        if effect in self.family:
            study, table = self.results.of_families.study.iloc[0], self.family
        else:
            study, table = studies[0], self.effects_of(*studies)
        claim = Claim(study=study, claim=key, statement=statement)
        return judging.judge(claim, table, effect, test, what)

    def _is_better(self, key: str, statement: str, swept: list[str], effect: str) -> Claim:
        """Each method at its best scale. Only where no study sweeps it, at the given lambdas."""
        what = "the gain where it is least certain" if "weakest" in effect else "the gain"
        claim = self._judge(
            key,
            statement,
            swept or ["accuracy"],
            BEST + effect,
            CLEARLY_POSITIVE,
            f"With each method at its best, {what}",
        )
        if claim.has_results or self.results.survey:
            return claim
        what = f"The lambdas were not swept. As they were given, {what}"
        return self._judge(key, statement, ["accuracy"], effect, CLEARLY_POSITIVE, what)

    def _gains(self, metric: str) -> Iterator[Claim]:
        effect, task, claimed = f"{metric}_gain", TASKS[metric], printed.CLAIMED_GAINS[metric]
        curves = self.results.plotting(TRADEOFF)
        yield self._is_better(f"{metric}_ahead", f"HCODA {task} better than CODA.", curves, effect)

        def size(key: str, gain: float, source: str) -> Claim:
            statement = f"HCODA's {metric.upper()} accuracy is {gain:.1%} above CODA's, {source}."
            test, what = judging.at_least(gain), "At the tuned lambdas, the gain"
            return self._judge(key, statement, ["accuracy"], effect, test, what)

        as_printed, at_most = size(effect, claimed, "as printed"), printed.greatest_gain(metric)
        if claimed > round(at_most, 3):
            text = (
                "This mean includes an accuracy above 1, which is a misprint. Were that cell 1, "
                f"the printed table would give {at_most:.1%}."
            )
            yield replace(as_printed, verdict=verdicts.REFUTED, measurement=text)
            yield size(f"{effect}_corrected", printed.corrected_gain(), "without the misprint")
        else:
            yield as_printed

        statement = f"The authors' program {task} better with edge data than with λ₂ = λ₃ = 0."
        yield self._is_better(f"{metric}_ahead_authors", statement, curves, f"authors_{effect}")

    def _consistency(self) -> Iterator[Claim]:
        factors = {
            "share": ("share of outliers", self.results.plotting(TRADEOFF)),
            "size": ("size of graph", ["sizes"]),
        }
        for factor, (each, swept) in factors.items():
            for metric, task in TASKS.items():
                key, effect = f"consistent_{factor}s_{metric}", f"weakest_{metric}_gain_by_{factor}"
                yield self._is_better(key, f"HCODA {task} better at every {each}.", swept, effect)

    def _lambdas(self) -> Iterator[Claim]:
        rise = "From low values to high, the change in OD accuracy"
        loss = "The OD accuracy lost at the worst such value"
        for name, side, words, test, methods in (
            ("lambda1", "lower", "Lower λ₁", CLEARLY_NEGATIVE, ("authors", "hcoda", "coda")),
            ("lambda3", "higher", "Higher λ₃", CLEARLY_POSITIVE, ("authors", "hcoda")),
        ):
            for method in methods:
                key = f"{name}_{side}_{method}"
                statement = f"{words} is preferable for {_NAMES[method]}."
                yield self._judge(key, statement, [name], f"{method}_{name}_rise", test, rise)
        for name, words in (
            ("lambda3", "Any λ₃ above 0.5 is reasonable"),
            ("lambda2", "λ₂ hardly matters"),
        ):
            for method, key in (("authors", f"{name}_flat_authors"), ("hcoda", f"{name}_flat")):
                statement = f"{words} for {_NAMES[method]}."
                yield self._judge(key, statement, [name], f"{method}_{name}_loss", NEGLIGIBLE, loss)


def _growth(runs: pd.DataFrame) -> Claim:
    statement = "Runtime grows no faster than in the paper's table."
    claim = Claim(study="accuracy", claim="runtime_growth", statement=statement)
    ours = runs[runs.method == "hcoda"].groupby("nodes").runtime_ms.mean()
    if len(sizes := sorted({*ours.index} & {row[0] for row in printed.table()})) < 2:
        return claim
    small, large = sizes[-2:]
    factor = ours[large] / ours[small]
    printed_factor = printed.runtime_ms(large) / printed.runtime_ms(small)
    holds = math.log(factor / printed_factor, large / small) <= _EXPONENT_SLACK
    text = (
        f"From {small:,} to {large:,} nodes it grows {factor:.1f} times, "
        f"to {ours[large] / 1000:.2f} s. The paper's grows {printed_factor:.1f} times, "
        f"to {printed.runtime_ms(large) / 1000:.0f} s."
    )
    return replace(claim, verdict=verdicts.of_direction(holds), measurement=text)
