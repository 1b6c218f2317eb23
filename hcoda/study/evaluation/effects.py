"""What the paper's claims are about, as one number each for one generator."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

LAMBDAS = ("lambda1", "lambda2", "lambda3")
# The paper calls any λ₃ above this reasonable.
REASONABLE_LAMBDA3 = 0.5


class Score(NamedTuple):
    """A method's mean accuracies in one row of the table, or at one `value` of a `swept` lambda."""

    method: str
    nodes: int
    injected_pct: float
    extracted_pct: float
    od: float
    ca: float | None
    swept: str = ""
    value: float = 0.0


def effects(scores: Iterable[Score]) -> dict[str, float]:
    """Only those that the scores bear on."""
    by_sweep = defaultdict(list)
    for score in scores:
        by_sweep[score.swept].append(score)
    found = _gains(by_sweep[""])
    for name in LAMBDAS:
        for method in dict.fromkeys(score.method for score in by_sweep[name]):
            found |= _of_sweep([s for s in by_sweep[name] if s.method == method], name, method)
    return found


def _gains(table: list[Score]) -> dict[str, float]:
    """A gain is the mean over rows of method / CODA − 1, as the paper has it."""
    found = {}
    baseline = {score[1:4]: score for score in table if score.method == "coda"}
    for method in dict.fromkeys(score.method for score in table):
        for metric in ("od", "ca"):
            own = [s for s in table if s.method == method and getattr(s, metric) is not None]
            if own:
                found[f"{method}_{metric}"] = fmean(getattr(score, metric) for score in own)
            gains = {
                score: getattr(score, metric) / base - 1
                for score in own
                if (base := getattr(baseline.get(score[1:4]), metric, None))
            }
            if gains and method == "oracle":
                found[f"oracle_{metric}_gain"] = fmean(gains.values())
            elif gains and method == "hcoda":
                found[f"{metric}_gain"] = fmean(gains.values())
                for field, word in (("nodes", "size"), ("injected_pct", "share")):
                    if len(groups := _means_by(field, gains)) > 1:
                        found[f"least_{metric}_gain_by_{word}"] = min(groups.values())
    return found


def _of_sweep(scores: list[Score], name: str, method: str) -> dict[str, float]:
    """In OD accuracy: the upper half of the values less the lower, and the loss at the worst."""
    means = _means_by("value", {score: score.od for score in scores})
    ordered, half = [means[value] for value in sorted(means)], len(means) // 2
    if not half:
        return {}
    found = {f"{method}_{name}_rise": fmean(ordered[-half:]) - fmean(ordered[:half])}
    floor = REASONABLE_LAMBDA3 if name == "lambda3" else -1
    if eligible := [mean for value, mean in means.items() if value > floor]:
        found[f"{method}_{name}_loss"] = max(ordered) - min(eligible)
    return found


def _means_by(field: str, values: dict[Score, float]) -> dict[float, float]:
    groups = defaultdict(list)
    for score, value in values.items():
        groups[getattr(score, field)].append(value)
    return {key: fmean(group) for key, group in groups.items()}
