"""What an experiment found, in a few lines: the top of its report, and the end of its run."""

from statistics import fmean, median

from hcoda.study.evaluation import printed
from hcoda.study.evaluation.claims import Claim, claims
from hcoda.study.evaluation.comparisons import mean_of
from hcoda.study.evaluation.results import COSTS, METRICS, Results, Study, grouped
from hcoda.study.evaluation.verdicts import SOMETIMES
from hcoda.study.report import labelled
from hcoda.study.report.figures import shown_metrics

_LINES = 5


def findings(results: Results) -> list[str]:
    for study in results.studies.values():
        if study.admitted:
            return _of_readings(study, {claim.key: claim for claim in claims(results)})
    if lines := labelled.headlines(results):
        return lines
    lines = [line for study in results.studies.values() if (line := _of_study(study))]
    return lines[:_LINES] or ["No study here has a truth to measure against."]


def closing_text(results: Results) -> str:
    """The verdicts as `verdict<tab>claim`, or where there are none the findings."""
    judged = [
        claim for claim in claims(results) if claim.has_results and results.compare_with_paper
    ]
    lines = [
        f"{claim.verdict}\t{claim.statement}"
        + (f" ({claim.share:.0%})" if claim.verdict == SOMETIMES else "")
        for claim in judged
    ]
    return "".join(
        f"{line}\n" for line in lines or [" ".join(f.split()) for f in findings(results)]
    )


def _of_readings(study: Study, judged: dict[str, Claim]) -> list[str]:
    def middle(effect: str) -> float:
        return median(reading[effect] for reading in study.admitted)

    def verdict(key: str) -> str:
        claim = judged[key]
        if claim.verdict == SOMETIMES:
            return f"holds in {claim.share:.0%} of them"
        return claim.verdict.replace("larger", "is exceeded: the gain is larger")

    def mean(effect: str) -> str:
        return f"{fmean(reading[effect] for reading in study.admitted):.3f}"

    claimed = printed.CLAIMED_GAINS
    return [
        f"The paper does not give its generator, so its claims are judged over "
        f"{len(study.admitted)} readings of its text on which CODA scores about as printed.",
        f"In detection HCODA gains a median {middle('od_gain'):.1%} on CODA, and is ahead in "
        f"{judged['od_ahead'].share:.0%} of the readings. The printed {claimed['od']:.1%} rests "
        f"on a misprint and {verdict('od_gain')}; the corrected {printed.corrected_gain():.1%} "
        f"{verdict('od_gain_corrected')}.",
        f"In assigning communities it gains a median {middle('ca_gain'):.1%}, and is ahead in "
        f"{judged['ca_ahead'].share:.0%}. The claimed {claimed['ca']:.1%} {verdict('ca_gain')}.",
        f"Mean OD accuracy is {mean('coda_od')} for CODA and {mean('hcoda_od')} for HCODA. "
        f"A ranking that ignores the graph has {mean('own-data_od')}, "
        f"and an oracle {mean('oracle_od')}.",
        f"Over the readings, that lower λ₁ is better for HCODA {verdict('lambda1_lower_hcoda')}; "
        f"that higher λ₃ is better {verdict('lambda3_higher_hcoda')}; that λ₂ hardly matters "
        f"{verdict('lambda2_flat')}.",
    ]


def _of_study(study: Study) -> str:
    metric = next((name for name in shown_metrics(study) if name not in COSTS), None)
    if not (study.has_truth and metric in study.metrics):
        return ""
    methods = grouped(study.cells, lambda cell: cell.method)
    means = [
        (mean, m) for m, cells in methods.items() if (mean := mean_of(cells, metric)) is not None
    ]
    leaders = ", ".join(f"{method} {mean:.3f}" for mean, method in sorted(means, reverse=True)[:4])
    return f"{study.title or study.name}. {METRICS[metric]}, mean of all its fits: {leaders}."
