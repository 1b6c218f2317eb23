"""The survey of generators that fit the paper's words: screen, tune, admit and fit each one."""

import logging
import math
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from hcoda.study.datasets.sample import Sample
from hcoda.study.fitting.fitter import Fitter
from hcoda.study.fitting.search import LogSearch
from hcoda.study.jobs.hardware import hardware
from hcoda.study.jobs.records import write_record
from hcoda.study.methods import registry
from hcoda.study.methods.family import (
    RESEEDED,
    RETUNED,
    Generator,
    detector_of,
    fixed_parameters,
    generator_settings,
    parameters_of,
    tuned_lambdas,
)
from hcoda.study.metrics import printed
from hcoda.study.metrics.columns import LAMBDAS, SCALE
from hcoda.synthetic.block_model import generate

Cut = tuple[float, float]  # % injected, % extracted
Lambdas = dict[str, float]
Record = dict[str, Any]

CUTS: list[Cut] = list(dict.fromkeys(row[1:] for row in printed.table()))
_SCREENED_CUT = (10.0, 10.0)
# The screen is coarse, so it gets this share of the budget.
_SCREENING_EFFORT = 0.3
# The cuts on which each parameter is swept. Those of the lambdas are as in the paper's figures.
_SWEPT_CUTS = {
    "lambda1": [(10.0, 1.0)],
    "lambda2": [(10.0, 10.0)],
    "lambda3": [(10.0, 10.0)],
    SCALE: [cut for cut in CUTS if cut[0] == cut[1]],
}
_DEFAULT_SCALES = (0.25, 0.5, 0.7, 1, 1.4, 2)
_YARDSTICKS = ("oracle", "own-data")
_KEPT = ("od", "ca", "converged", "collapsed", "iterations", "runtime_ms")

log = logging.getLogger(__name__)


def survey(family: Record, generators: list[Generator], out: Path) -> None:
    """`out` gets each generator with its lambdas, and the reported fits of the admitted ones.

    A generator that an earlier survey admitted keeps its lambdas, and only CODA and HCODA are
    fitted to it again.
    """
    records, runs = [], []
    for generator in generators:
        log.info("generator %d", generator["reading"])
        fits = _Fits(generator, family)
        if "admitted" in generator:
            tuned = {name: parameters_of(generator, name, family) for name in ("coda", "hcoda")}
            runs += [*fits.table(tuned, "measurement"), *fits.curves(tuned, "measurement")]
        else:
            tuners = {method: _Tuner(fits, method, CUTS) for method in tuned_lambdas(family)}
            generator = generator | _admission(fits, tuners["coda"])
            if generator["admitted"]:
                generator, own = _tune_and_fit(generator, fits, tuners)
                runs += own
        records.append(generator)
    write_record(out, {"hardware": [hardware()], "generators": records, "runs": runs})


class _Fits:
    """The fits on one generator. No graph is drawn twice, and no fit is made twice."""

    def __init__(self, generator: Generator, family: Record) -> None:
        self.generator, self.family = generator, family
        self._sample, self._fit = cache(self._draw), cache(self._fit_afresh)

    def fit(self, method: str, lambdas: Lambdas, cut: Cut, seed: int) -> Record:
        fixed = {} if method in _YARDSTICKS else fixed_parameters(method, self.family)
        return self._fit(detector_of(method), tuple(sorted((fixed | lambdas).items())), cut, seed)

    def distances(self, method: str, lambdas: Lambdas, cuts: list[Cut], seeds: str) -> Lambdas:
        """The mean absolute gap to each of the method's printed columns, averaged over sizes."""

        def gap(metric: str, cut: Cut) -> float:
            fits = [self.fit(method, lambdas, cut, seed) for seed in self.family["seeds"][seeds]]
            ours = fmean(fit[metric] for fit in fits)
            return abs(ours - printed.mean_over_sizes(*cut, method, metric))

        return {f"{m}_distance": fmean(gap(m, cut) for cut in cuts) for m in ("od", "ca")}

    def table(self, tuned: dict[str, Lambdas], seeds: str) -> Iterator[Record]:
        """The paper's six rows. `seeds` names one of the family's lists of seeds."""
        for method, lambdas in tuned.items():
            yield from self._runs(method, lambdas, {}, CUTS, seeds)

    def curves(self, tuned: dict[str, Lambdas], seeds: str) -> Iterator[Record]:
        for method, scale in product(tuned, self.family.get("scales", _DEFAULT_SCALES)):
            yield from self._runs(method, tuned[method], {SCALE: scale}, _SWEPT_CUTS[SCALE], seeds)

    def sweeps(self, centres: dict[str, Lambdas], seeds: str) -> Iterator[Record]:
        """Each lambda in turn, with the others as in `centres`."""
        for method in filter(centres.__contains__, ("coda", "hcoda", "authors")):
            names = LAMBDAS[:1] if method == "coda" else LAMBDAS
            for name, value in product(names, self.family["sweep"]):
                yield from self._runs(
                    method, centres[method], {name: value}, _SWEPT_CUTS[name], seeds
                )

    def _runs(
        self, method: str, lambdas: Lambdas, swept: Lambdas, cuts: list[Cut], seeds: str
    ) -> Iterator[Record]:
        for cut, seed in product(cuts, self.family["seeds"][seeds]):
            measured = self.fit(method, lambdas | swept, cut, seed)
            yield {
                "method": method,
                "detector": detector_of(method),
                "seed": seed,
                "generator": self.generator["reading"],
                "nodes": self.family["nodes"],
                "kind": self.generator.get("kind", "global"),
                "injected_pct": cut[0],
                "extracted_pct": cut[1],
                "parameters": lambdas | swept,
                "swept_parameters": swept,
            } | {name: measured[name] for name in _KEPT if name in measured}

    def _draw(self, injected_pct: float, seed: int) -> Sample:
        row = {"nodes": self.family["nodes"], "injected": injected_pct / 100, "seed": seed}
        return Sample.of(generate(**generator_settings(self.generator) | row))

    def _fit_afresh(self, detector: str, parameters: tuple, cut: Cut, seed: int) -> Record:
        sample = self._sample(cut[0], seed)
        assert sample.settings is not None
        told = registry.told(detector, seed, sample.settings.communities)
        return Fitter(detector, sample, seed).measure(told | dict(parameters), cut[1] / 100)


class _Tuner:
    """Chooses a method's lambdas by the mean of OD and CA accuracy on the tuning seeds."""

    def __init__(self, fits: _Fits, method: str, cuts: list[Cut]) -> None:
        self.fits, self.method, self.cuts = fits, method, cuts
        self.rule = fits.family.get("search", {})
        self.listed = fits.family.get("candidates", {}).get(method)

    @cached_property
    def search(self) -> LogSearch:
        names = tuned_lambdas(self.fits.family)[self.method]
        return LogSearch(self._accuracies, names, self.rule["start"], self.rule["limits"])

    @cached_property
    def best(self) -> Lambdas:
        return self.search_on()

    def search_on(self, effort: float = 1) -> Lambdas:
        """Each call spends the search's budget once more, or the share of it that is `effort`."""
        if self.listed:
            return max(self.listed, key=self._merit)
        return self.search.run_round(math.ceil(effort * self.rule["budget"]))

    def record(self) -> Record:
        if self.listed:
            return {"tuning": " ".join(f"{self._merit(each):.3f}" for each in self.listed)}
        return {"tried": len(self.search.tried), "on_edge": " ".join(self.search.edges()) or "none"}

    def _merit(self, lambdas: Lambdas) -> float:
        return fmean(self._accuracies(lambdas))

    def _accuracies(self, lambdas: Lambdas) -> Iterator[float]:
        for seed, cut in product(self.fits.family["seeds"]["tuning"], self.cuts):
            fit = self.fits.fit(self.method, lambdas, cut, seed)
            yield (fit["od"] + fit["ca"]) / 2


def _admission(fits: _Fits, coda: _Tuner) -> Record:
    """CODA alone decides. A screen on one row of the table spares most generators the others."""
    screened = _Tuner(fits, "coda", [_SCREENED_CUT]).search_on(_SCREENING_EFFORT)
    gap = max(fits.distances("coda", screened, [_SCREENED_CUT], "tuning").values())
    found = {"admitted": 0} | _prefixed("coda", screened) | {"screen_distance": gap}
    if gap > fits.family["screen_within"]:
        return found
    gaps = fits.distances("coda", coda.best, CUTS, "admission")
    found |= _prefixed("coda", coda.best | gaps) | {"coda_distance": fmean(gaps.values())}
    return found | {"admitted": int(max(gaps.values()) <= fits.family["admit_within"])}


def _tune_and_fit(
    generator: Generator, fits: _Fits, tuners: dict[str, _Tuner]
) -> tuple[Generator, list[Record]]:
    """The generator with every method's lambdas, and its fits, those of the checks included."""
    tuned = {method: tuner.best for method, tuner in tuners.items()}
    for method, tuner in tuners.items():
        generator |= _prefixed(method, tuned[method] | tuner.record())
    gaps = fits.distances("hcoda", tuned["hcoda"], CUTS, "admission")
    generator |= _prefixed("hcoda", gaps)
    generator["fit_distance"] = (generator["coda_distance"] + fmean(gaps.values())) / 2

    def runs_of(check: str, lambdas: dict, centres: dict, seeds: str) -> list[Record]:
        parts = fits.table(lambdas, seeds), fits.curves(lambdas, seeds), fits.sweeps(centres, seeds)
        return [run | {"check": check} for part in parts for run in part]

    # The authors' program is swept around the lambdas that come with it.
    released = tuned | {"authors": printed.RELEASED_LAMBDAS}
    runs = runs_of("", tuned, released, "measurement")
    runs += fits.table({name: {} for name in _YARDSTICKS}, "measurement")
    runs += fits.curves({registry.SHUFFLED: tuned["hcoda"]}, "measurement")
    if "repetition" in fits.family["seeds"]:
        runs += runs_of(RESEEDED, tuned, released, "repetition")
    if "search" in fits.family:
        retuned = {method: tuner.search_on() for method, tuner in tuners.items()}
        for method, lambdas in retuned.items():
            generator |= _prefixed(f"{RETUNED}_{method}", lambdas)
        runs += runs_of(RETUNED, retuned, retuned, "measurement")
    return generator, runs


def _prefixed(prefix: str, values: Record) -> Record:
    return {f"{prefix}_{name}": value for name, value in values.items()}
