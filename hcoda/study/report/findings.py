"""What an experiment found, in a few lines: the top of its report, and the end of its run."""

import textwrap

from hcoda.study.claims import headline
from hcoda.study.claims.verdicts import Claim
from hcoda.study.metrics.columns import COSTS, METRICS
from hcoda.study.report import ablation, dblp, labelled, survey
from hcoda.study.report.blocks import Findings
from hcoda.study.report.figures import shown_metrics
from hcoda.study.results.runs import Results, offers

_LINES = 5
_LEADERS = 4
_TERMINAL_WIDTH = 80


def findings(results: Results, claims: list[Claim]) -> Findings:
    """It has a title only where it is a verdict on the paper."""
    if claims and (found := headline.findings(results, claims)):
        return Findings(found, f"Verdict: {headline.overall(found)}.")
    lines = list(survey.headlines(survey.admitted(results))) if results.effects else []
    lines = lines or list(labelled.headlines(results)) or list(ablation.headlines(results))
    if not lines:
        for name in results.studies:
            lines += list(dblp.headlines(results, name)) or _of_study(results, name)
    lines = lines[:_LINES] or ["No study here has a truth to measure against."]
    return Findings([("", line) for line in lines])


def closing_text(found: Findings) -> str:
    lines, previous = [found.title] if found.title else [], ""
    for lead, text in found.lines:
        if lead != previous:
            lines.append(f"\n{(previous := lead)}:")
        if lead:
            lines += textwrap.wrap(
                text, _TERMINAL_WIDTH, initial_indent="- ", subsequent_indent="  "
            )
        else:
            lines.append(" ".join(text.split()))
    return "".join(f"{line}\n" for line in lines)


def _of_study(results: Results, name: str) -> list[str]:
    study, runs = results.studies[name], results.of(name)
    metric = next((each for each in shown_metrics(study, runs) if each not in COSTS), "")
    if not (offers(runs, "injected_pct") and metric in study["metrics"]):
        return []
    means = runs.groupby("method")[metric].mean().dropna().nlargest(_LEADERS)
    leaders = ", ".join(f"{method} {mean:.3f}" for method, mean in means.items())
    return [f"{study['title'] or name}. {METRICS[metric]}, mean of all its fits: {leaders}."]
