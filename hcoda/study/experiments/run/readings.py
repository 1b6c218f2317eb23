"""Put readings of the paper's generator on trial: screen, tune, admit and measure each."""

import json
import logging
from collections import Counter
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

from hcoda.generating.synthetic import generate
from hcoda.study.datasets.sample import Sample
from hcoda.study.evaluation import printed
from hcoda.study.evaluation.effects import Score, effects
from hcoda.study.evaluation.family import Reading, generator_of, parameters_of
from hcoda.study.experiments import methods
from hcoda.study.experiments.run.fitting import FORMAT_VERSION, Fitter
from hcoda.study.experiments.run.hardware import hardware

Cut = tuple[float, float]  # % injected, % extracted

CUTS: list[Cut] = list(dict.fromkeys(row[1:] for row in printed.table()))
_SCREENED_CUT = (10.0, 10.0)
# As in the paper's figures.
_SWEEPS = {"lambda1": (10.0, 1.0), "lambda2": (10.0, 10.0), "lambda3": (10.0, 10.0)}

log = logging.getLogger(__name__)


def run_readings(spec: dict[str, Any], out: Path) -> None:
    """Readings that come with their admission are only measured."""
    readings = []
    for given in spec["readings"]:
        log.info("reading %d", given["reading"])
        trial = _Trial(given, spec["family"])
        if "admitted" not in given:
            trial.admit()
            if trial.reading["admitted"]:
                trial.tune_the_others()
        if trial.reading["admitted"]:
            trial.measure()
        readings.append(trial.reading)
    stored = {"format_version": FORMAT_VERSION, "hardware": hardware(), "readings": readings}
    (out / "fits.json").write_text(json.dumps(stored), encoding="utf-8")


class _Trial:
    def __init__(self, reading: Reading, family: dict[str, Any]) -> None:
        self.reading, self.family, self.seeds = dict(reading), family, family["seeds"]
        self.tally: Counter[str] = Counter()
        self.fitter = cache(self._fitter)

    def admit(self) -> None:
        """By CODA alone. One row on the tuning seeds spares most readings the other five."""
        self.reading["admitted"] = 0
        screened = self._tuned("coda", [_SCREENED_CUT])
        self.reading["screen_distance"] = max(_distances(screened, "coda").values())
        if self.reading["screen_distance"] <= self.family["screen_within"]:
            self._tuned("coda", CUTS)
            distances = self._distances_for_admission("coda")
            self.reading["coda_distance"] = fmean(distances)
            self.reading["admitted"] = int(max(distances) <= self.family["admit_within"])

    def tune_the_others(self) -> None:
        for method in self.family["candidates"]:
            if method != "coda":
                self._tuned(method, CUTS)
        distances = self._distances_for_admission("hcoda")
        self.reading["fit_distance"] = (self.reading["coda_distance"] + fmean(distances)) / 2

    def measure(self) -> None:
        self.tally.clear()
        scores = [
            score
            for method in ("coda", "hcoda", "oracle", "own-data")
            for score in self._scores(method, {}, CUTS, self.seeds["measurement"])
        ]
        self.reading |= {name: self.tally[name] for name in ("fits", "collapsed")}
        for name, cut in _SWEEPS.items():
            for method in ("coda", "hcoda") if name == "lambda1" else ("hcoda",):
                for value in self.family["sweep"]:
                    seeds = self.seeds["measurement"][:1]
                    (score,) = self._scores(method, {name: value}, [cut], seeds)
                    scores.append(score._replace(swept=name, value=value))
        self.reading |= effects(scores)

    def _tuned(self, method: str, cuts: list[Cut]) -> list[Score]:
        """Record the candidate with the best mean of OD and CA accuracy, and return its scores."""
        candidates = self.family["candidates"][method]
        tried = []
        for candidate in candidates:
            self._choose(method, candidate)
            tried.append(self._scores(method, {}, cuts, self.seeds["tuning"]))
        means = [fmean((s.od + (s.ca or 0)) / 2 for s in scores) for scores in tried]
        best = means.index(max(means))
        self._choose(method, candidates[best])
        self.reading[f"{method}_tuning"] = " ".join(f"{mean:.3f}" for mean in means)
        return tried[best]

    def _choose(self, method: str, candidate: dict[str, float]) -> None:
        self.reading |= {f"{method}_{name}": value for name, value in candidate.items()}

    def _distances_for_admission(self, method: str) -> list[float]:
        distances = _distances(self._scores(method, {}, CUTS, self.seeds["admission"]), method)
        self.reading |= {f"{method}_{metric}_distance": gap for metric, gap in distances.items()}
        return list(distances.values())

    def _scores(
        self, method: str, changes: dict[str, float], cuts: list[Cut], seeds: list[int]
    ) -> list[Score]:
        parameters = parameters_of(self.reading, method, self.family) | changes
        scores = []
        for injected, extracted in cuts:
            fits = [self._fit(method, parameters, injected, extracted, seed) for seed in seeds]
            od = fmean(fit["od"] for fit in fits)
            ca = fmean(fit["ca"] for fit in fits) if "ca" in fits[0] else None
            scores.append(Score(method, self.family["nodes"], injected, extracted, od, ca))
        return scores

    def _fit(
        self, method: str, parameters: dict[str, Any], injected: float, extracted: float, seed: int
    ) -> dict[str, Any]:
        fitter = self.fitter(method, injected, seed)
        assert fitter.sample.settings is not None
        told = methods.told(method, seed, fitter.sample.settings.communities)
        measured = fitter.measure(told | parameters, extracted / 100)
        if "collapsed" in measured:
            self.tally.update(fits=1, collapsed=measured["collapsed"])
        return measured

    def _fitter(self, method: str, injected: float, seed: int) -> Fitter:
        if method != "coda":
            return Fitter(method, self.fitter("coda", injected, seed).sample, seed)
        row = {"nodes": self.family["nodes"], "injected": injected / 100, "seed": seed}
        return Fitter(method, Sample.of(generate(**generator_of(self.reading) | row)), seed)


def _distances(scores: list[Score], method: str) -> dict[str, float]:
    """The mean absolute gap to each of the method's printed columns, averaged over its sizes."""
    return {
        metric: fmean(
            abs(getattr(score, metric) - printed.mean_over_sizes(*score[2:4], method, metric))
            for score in scores
        )
        for metric in ("od", "ca")
    }
