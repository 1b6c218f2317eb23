"""The paper's claims, each with our measurement and a verdict computed from it."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from hcoda.study.evaluation import printed
from hcoda.study.evaluation.comparisons import printed_row
from hcoda.study.evaluation.estimates import Estimate, differences, estimate, mean_by_seed
from hcoda.study.evaluation.results import METRICS, Cell, Results, Study, grouped

REPRODUCED = "reproduced"
PARTLY = "partly reproduced"
NOT_REPRODUCED = "not reproduced"
INCONCLUSIVE = "inconclusive"
NOT_TESTED = "not tested"

# A change in OD accuracy below this counts as none, for "reasonable" and "not sensitive".
NEGLIGIBLE = 0.02
DBLP_SOURCES = ("four_area", "authors_release")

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
    key: str
    study: str
    statement: str
    verdict: str = NOT_TESTED
    measurement: str = "This experiment has no results that bear on it."
    estimate: Estimate | None = None


def claims(results: Results) -> list[Claim]:
    """Looks for the studies `accuracy`, `lambda1`, `lambda2`, `lambda3` and `four_area`."""

    def study(name: str) -> Study:
        return results.studies.get(name, Study(name))

    accuracy = study("accuracy")
    return [
        *(_gain_claim(accuracy, metric) for metric in ("od", "ca")),
        _consistency(accuracy, "sizes", "graph sizes", lambda cell: f"{cell.row.nodes:,} nodes"),
        _consistency(
            accuracy, "shares", "shares of outliers", lambda cell: f"{cell.row.injected_pct:g}%"
        ),
        _preference(study("lambda3"), "hcoda", higher=True),
        _flatness(study("lambda3"), "Any λ₃ above 0.5 is reasonable.", above=0.5),
        _preference(study("lambda1"), "hcoda", higher=False),
        _preference(study("lambda1"), "coda", higher=False),
        _flatness(study("lambda2"), "HCODA is not significantly sensitive to λ₂.", above=-1),
        *(_case(study("four_area"), key, subjects) for key, subjects in _CASES.items()),
    ]


def comparable_pairs(study: Study, method: str, metric: str) -> list[tuple[Cell, Cell]]:
    """`method` and CODA on the same graphs; the misprinted row is left out of OD accuracy."""
    cells = [cell for cell in study.cells if not cell.setting and cell.values(metric)]
    baselines = {cell.row: cell for cell in cells if cell.method == "coda"}
    return [
        (cell, baselines[cell.row])
        for cell in cells
        if cell.method == method and cell.row in baselines
        if not (metric == "od" and printed_row(cell) == printed.MISPRINTED_ROW)
    ]


def relative_gain(pairs: Iterable[tuple[Cell, Cell]], metric: str) -> Estimate | None:
    """The mean over rows of (method − CODA) / CODA's mean, as the paper has it; paired by seed."""
    gains = []
    for cell, baseline in pairs:
        if scale := fmean(baseline.values(metric).values()):
            paired = differences(cell.values(metric), baseline.values(metric))
            gains.append({seed: difference / scale for seed, difference in paired.items()})
    return estimate(mean_by_seed(gains).values()) if gains else None


def signed(value: Estimate, style: str = "+.3f") -> str:
    if math.isnan(value.low):
        return f"{value.mean:{style}} (one seed)"
    return f"{value.mean:{style}} ({value.low:{style}} to {value.high:{style}})"


def _gain_claim(study: Study, metric: str) -> Claim:
    claimed = printed.CLAIMED_GAINS[metric]
    statement = f"HCODA's {METRICS[metric]} is {claimed:.1%} above CODA's on average."
    claim = Claim(f"{metric}_gain", study.name, statement)
    pairs = comparable_pairs(study, "hcoda", metric)
    if not (gain := relative_gain(pairs, metric)):
        return claim
    if gain.high < claimed:
        verdict = NOT_REPRODUCED
    else:
        verdict = REPRODUCED if gain.low > 0 else INCONCLUSIVE
    text = f"A gain of {signed(gain, '+.1%')} over {len(pairs)} rows."
    if gain.low > claimed:
        text += " That is more than claimed."
    elif gain.low > 0 and gain.high < claimed:
        text += " HCODA is ahead, by less than claimed."
    return replace(claim, verdict=verdict, measurement=text, estimate=gain)


def _consistency(study: Study, key: str, across: str, group_of: Callable[[Cell], str]) -> Claim:
    statement = f"HCODA is ahead of CODA consistently across {across}."
    claim = Claim(f"consistent_{key}", study.name, statement)
    groups = dict.fromkeys(group_of(cell) for cell in study.cells)
    gains: dict[str, Estimate] = {}
    for metric in ("od", "ca"):
        pairs = comparable_pairs(study, "hcoda", metric)
        for group in groups:
            if gain := relative_gain((p for p in pairs if group_of(p[0]) == group), metric):
                gains[f"{metric.upper()} at {group}"] = gain
    if len(groups) < 2 or not gains:
        return claim
    text = "; ".join(f"{name}: {signed(gain, '+.1%')}" for name, gain in gains.items())
    return replace(claim, verdict=_all_positive(gains.values()), measurement=f"{text}.")


def _sweeps(study: Study, method: str) -> Iterator[tuple[str, dict[float, dict[int, float]]]]:
    """For each graph, OD accuracy by the value of the parameter that the study is named for."""
    cells = [
        cell
        for cell in study.cells
        if cell.method == method and list(cell.swept) == [study.name] and cell.values("od")
    ]
    for row, alike in grouped(cells, lambda cell: cell.row).items():
        if len(alike) > 1:
            yield f"{row.nodes:,} nodes", {c.swept[study.name]: c.values("od") for c in alike}


def _preference(study: Study, method: str, *, higher: bool) -> Claim:
    symbol = {"lambda1": "λ₁", "lambda3": "λ₃"}[study.name]
    wanted, other = ("higher", "lower") if higher else ("lower", "higher")
    statement = f"{wanted.capitalize()} values of {symbol} are preferable for {method.upper()}."
    claim = Claim(f"{study.name}_{wanted}_{method}", study.name, statement)
    gains = []
    for graph, sweep in _sweeps(study, method):
        values = sorted(sweep, reverse=higher)
        half = len(values) // 2
        good, bad = (
            mean_by_seed(map(sweep.__getitem__, p)) for p in (values[:half], values[-half:])
        )
        gains.append((graph, estimate(differences(good, bad).values())))
    if not gains:
        return claim
    listed = "; ".join(f"{graph}: {signed(gain)}" for graph, gain in gains)
    text = f"OD accuracy, the {wanted} half of the values less the {other} half. {listed}."
    return replace(claim, verdict=_all_positive(gain for _, gain in gains), measurement=text)


def _flatness(study: Study, statement: str, *, above: float) -> Claim:
    claim = Claim(f"{study.name}_flat", study.name, statement)
    losses = []
    for graph, sweep in _sweeps(study, "hcoda"):
        means = {value: fmean(by_seed.values()) for value, by_seed in sweep.items()}
        if eligible := [value for value in means if value > above]:
            best, worst = max(means, key=means.__getitem__), min(eligible, key=means.__getitem__)
            loss = estimate(differences(sweep[best], sweep[worst]).values())
            losses.append((f"{graph}, {worst:g} against {best:g}", loss))
    if not losses:
        return claim
    listed = "; ".join(f"{graph}: {signed(loss, '.3f')}" for graph, loss in losses)
    text = f"OD accuracy lost at the worst such value, against the best of all. {listed}."
    spans = (
        [fmean(cell.values("ca").values()) for cell in cells]
        for cells in grouped((c for c in study.cells if c.values("ca")), lambda c: c.row).values()
    )
    if widths := [max(span) - min(span) for span in spans]:
        text += f" CA accuracy, which the verdict leaves aside, varies by up to {max(widths):.3f}."
    verdict = _verdict([loss.mean < NEGLIGIBLE for _, loss in losses])
    return replace(claim, verdict=verdict, measurement=text)


def _case(study: Study, key: str, subjects: tuple[str, ...]) -> Claim:
    either = ", or one of the two," if len(subjects) > 1 else ""
    claim = Claim(f"case_{key}", study.name, f"{subjects[0]}{either} is flagged on Four Area.")
    if study.skipped:
        return replace(claim, measurement="Four Area was not run.")
    if study.source not in DBLP_SOURCES or "hcoda" not in study.case_studies:
        return claim
    paper_methods = {
        cell.variant for cell in study.cells if cell.runs[0].detector in ("hcoda", "authors")
    }
    standings: dict[str, list[dict[str, Any]]] = {
        method: [case_study["named"][name] for name in subjects if name in case_study["named"]]
        for method, case_study in study.case_studies.items()
        if method in paper_methods
    }
    if not standings["hcoda"]:
        return replace(claim, measurement="Absent from this snapshot.")
    flags = {method: any(s["outlier"] for s in found) for method, found in standings.items()}
    text = "The edge, then each author. " * (len(standings["hcoda"]) == 3)
    text += " ".join(
        f"{method} {'flags it' if flags[method] else 'does not flag it'}: "
        + ", ".join(f"rank {s['rank']:,} of {s['of']:,}" for s in found)
        + "."
        for method, found in standings.items()
    )
    verdict = REPRODUCED if flags["hcoda"] else PARTLY if any(flags.values()) else NOT_REPRODUCED
    return replace(claim, verdict=verdict, measurement=text)


def _all_positive(estimates: Iterable[Estimate]) -> str:
    lows = [value.low for value in estimates]
    return INCONCLUSIVE if any(map(math.isnan, lows)) else _verdict([low > 0 for low in lows])


def _verdict(holds: list[bool]) -> str:
    return REPRODUCED if all(holds) else PARTLY if any(holds) else NOT_REPRODUCED
