"""The paper's claims, each with our measurement and a verdict computed from it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from hcoda.study.evaluation import printed, verdicts
from hcoda.study.evaluation.comparisons import mean_of
from hcoda.study.evaluation.effects import LAMBDAS, Score, effects
from hcoda.study.evaluation.estimates import Estimate, estimate
from hcoda.study.evaluation.family import Reading
from hcoda.study.evaluation.results import Results, Study, grouped
from hcoda.study.evaluation.verdicts import FAILS, HOLDS, NEGLIGIBLE, SOMETIMES, UNTESTABLE

DBLP_SOURCES = ("four_area", "authors_release")
# Runtime may grow by this much more than the paper's, as a power of the number of nodes.
_EXPONENT_SLACK = 0.2

# The paper says that its method flags these: any one of a case's subjects will do.
_CASES = {
    "antani": ("Sameer K. Antani",),
    "krka": ("Ivo Krka",),
    "datta_vandermeer": (
        "Anindya Datta with Debra E. VanderMeer",
        "Anindya Datta",
        "Debra E. VanderMeer",
    ),
    "saha": ("Sabyasachi Saha",),
}


@dataclass(frozen=True)
class Claim:
    """`share` is that of the readings that bear it out; `estimate` is over the readings."""

    key: str
    study: str
    statement: str
    verdict: str = UNTESTABLE
    measurement: str = "This experiment has no results that bear on it."
    estimate: Estimate | None = None
    share: float | None = None

    @property
    def has_results(self) -> bool:
        return self.measurement != Claim.measurement


@dataclass(frozen=True)
class _Jury:
    """The generators that claims are judged over, and the settings that vary among them."""

    study: str
    readings: list[Reading]
    settings: tuple[str, ...] = ()

    def judge(
        self, key: str, statement: str, effect: str, test: Callable[[float], bool], what: str = ""
    ) -> Claim:
        """`effect` is a key of `effects`, and `what` says what it measures."""
        claim = Claim(key, self.study, statement)
        if not (readings := [reading for reading in self.readings if effect in reading]):
            return claim
        values = [reading[effect] for reading in readings]
        supports = list(map(test, values))
        verdict = verdicts.by_share(supports)
        text = f"{what or 'Gain'}: {spread(values, '+.1%' if 'gain' in effect else '+.3f')}."
        if len(values) > 1:
            where = verdicts.where_it_holds(readings, supports, self.settings)
            where = f": {where}" if where and verdict == SOMETIMES else ""
            text += f" Borne out by {sum(supports)} of {len(values)}{where}."
        return Claim(key, self.study, statement, verdict, text, estimate(values), fmean(supports))

    def gain(self, key: str, metric: str, claimed: float, remark: str = "") -> Claim:
        statement = f"HCODA's {metric.upper()} accuracy is {claimed:.1%} above CODA's{remark}."
        effect = f"{metric}_gain"
        claim = self.judge(key, statement, effect, lambda gain: gain >= claimed)
        gains = [reading[effect] for reading in self.readings if effect in reading]
        return replace(claim, verdict=verdicts.of_gain(gains, claimed))


def claims(results: Results) -> list[Claim]:
    """Over the admitted readings, or with none over the one generator of the study `accuracy`."""

    def study(name: str) -> Study:
        return results.studies.get(name, Study(name))

    jury = _jury(results)
    tables = [effects(_scores(study(name))) for name in ("accuracy", "fitted")]
    at_all_sizes = _Jury("accuracy", [table for table in tables if table])
    claimed, rise = printed.CLAIMED_GAINS, "OD accuracy at the higher values less the lower"
    loss = "OD accuracy lost at the worst such value"
    return [
        jury.judge("od_ahead", "HCODA detects outliers better than CODA.", "od_gain", _positive),
        jury.gain("od_gain", "od", claimed["od"], ", as printed"),
        jury.gain("od_gain_corrected", "od", printed.corrected_gain(), ", without the misprint"),
        jury.judge("ca_ahead", "HCODA assigns communities better than CODA.", "ca_gain", _positive),
        jury.gain("ca_gain", "ca", claimed["ca"]),
        *_consistency(jury, "share", "share of outliers"),
        *_consistency(at_all_sizes, "size", "size of graph"),
        jury.judge(
            "lambda3_higher_hcoda",
            "Higher λ₃ is preferable.",
            "hcoda_lambda3_rise",
            _positive,
            rise,
        ),
        jury.judge(
            "lambda3_flat", "Any λ₃ above 0.5 is reasonable.", "hcoda_lambda3_loss", _small, loss
        ),
        *(
            jury.judge(
                f"lambda1_lower_{method}",
                f"Lower λ₁ is preferable for {method.upper()}.",
                f"{method}_lambda1_rise",
                lambda change: change < 0,
                rise,
            )
            for method in ("hcoda", "coda")
        ),
        jury.judge("lambda2_flat", "λ₂ hardly matters.", "hcoda_lambda2_loss", _small, loss),
        _growth(study("accuracy")),
        _four_area_runtime(study("four_area")),
        *(_case(study("four_area"), key, subjects) for key, subjects in _CASES.items()),
    ]


def spread(values: list[float], style: str) -> str:
    if len(values) < 3:
        return " and ".join(format(value, style) for value in values)
    low, middle, high = np.quantile(values, (0.1, 0.5, 0.9))
    return f"median {middle:{style}} (10th to 90th percentile {low:{style}} to {high:{style}})"


def _jury(results: Results) -> _Jury:
    for study in results.studies.values():
        if study.family:
            return _Jury(study.name, study.admitted, tuple(study.family["settings"]))
    named = [study for name, study in results.studies.items() if name in ("accuracy", *LAMBDAS)]
    return _Jury("accuracy", [effects(score for study in named for score in _scores(study))])


def _scores(study: Study) -> Iterator[Score]:
    swept = [study.name] if study.name in LAMBDAS else []
    for cell in study.cells:
        if list(cell.swept) == swept and (od := cell.estimate("od")):
            ca, (nodes, _, injected, extracted) = mean_of([cell], "ca"), cell.row
            score = Score(cell.method, nodes, injected or 0, extracted, od.mean, ca)
            yield score._replace(swept=study.name, value=cell.swept[study.name]) if swept else score


def _positive(value: float) -> bool:
    return value > 0


def _small(loss: float) -> bool:
    return loss < NEGLIGIBLE


def _consistency(jury: _Jury, key: str, each: str) -> Iterator[Claim]:
    for metric in ("od", "ca"):
        statement = f"HCODA's {metric.upper()} accuracy is ahead at every {each}."
        effect = f"least_{metric}_gain_by_{key}"
        yield jury.judge(f"consistent_{key}s_{metric}", statement, effect, _positive, "Least gain")


def _growth(study: Study) -> Claim:
    claim = Claim(
        "runtime_growth", study.name, "Runtime grows no faster than in the paper's table."
    )
    cells = grouped((c for c in study.cells if c.method == "hcoda"), lambda cell: cell.row.nodes)
    if len(sizes := sorted(cells.keys() & {row[0] for row in printed.table()})) < 2:
        return claim
    small, large = sizes[-2:]
    ours = [
        fmean(run.measured["runtime_ms"] for cell in cells[nodes] for run in cell.runs)
        for nodes in (small, large)
    ]
    theirs = [printed.runtime_ms(nodes) for nodes in (small, large)]
    factor, printed_factor = ours[1] / ours[0], theirs[1] / theirs[0]
    holds = math.log(factor / printed_factor, large / small) <= _EXPONENT_SLACK
    text = (
        f"From {small:,} to {large:,} nodes it grows {factor:.1f} times, "
        f"to {ours[1] / 1000:.2f} s. "
        f"The paper's grows {printed_factor:.1f} times, to {theirs[1] / 1000:.0f} s."
    )
    return replace(claim, verdict=HOLDS if holds else FAILS, measurement=text)


def _four_area_runtime(study: Study) -> Claim:
    statement = f"Four Area takes {printed.FOUR_AREA_SECONDS} s."
    claim = Claim("four_area_runtime", study.name, statement)
    times = [
        f"{cell.variant} takes {fmean(cell.values('runtime_ms').values()) / 1000:.2f} s"
        for cell in study.cells
        if cell.runs[0].detector in ("hcoda", "authors") and study.source in DBLP_SOURCES
    ]
    other = "machine" if study.source == "authors_release" else "machine and a smaller snapshot"
    return (
        replace(claim, measurement=f"On another {other}, {', '.join(times)}.") if times else claim
    )


def _case(study: Study, key: str, subjects: tuple[str, ...]) -> Claim:
    """Only the paper's own snapshot can test a case. On another, its ranks are just given."""
    either = ", or one of the two," if len(subjects) > 1 else ""
    claim = Claim(f"case_{key}", study.name, f"{subjects[0]}{either} is flagged on Four Area.")
    if study.skipped:
        return replace(claim, measurement="Four Area was not run.")
    standings = {
        cell.variant: [named[name] for name in subjects if name in named]
        for cell in study.cells
        if cell.runs[0].detector in ("hcoda", "authors") and study.source in DBLP_SOURCES
        for named in [study.case_studies[cell.variant]["named"]]
    }
    if not standings:
        return claim
    if not any(standings.values()):
        return replace(claim, measurement="Absent from this snapshot.")
    best = {m: min(found, key=lambda s: s["rank"] / s["of"]) for m, found in standings.items()}
    ranks = "; ".join(f"{m} {s['rank']:,} of {s['of']:,}" for m, s in best.items())
    text = f"{'Best rank' if either else 'Rank'}: {ranks}."
    if study.source != "authors_release":
        return replace(claim, measurement=f"Not the paper's snapshot. {text}")
    flagged = any(standing["outlier"] for found in standings.values() for standing in found)
    return replace(claim, verdict=HOLDS if flagged else FAILS, measurement=text)
