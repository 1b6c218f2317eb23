"""Choose a method's parameters for each graph and share, on seeds that are not reported."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from hcoda.errors import InputError
from hcoda.study.datasets.sample import load_sample, stored_name
from hcoda.study.fitting.fitter import Fitter, told_parameters
from hcoda.study.jobs.records import write_record

Spec = dict[str, Any]


@dataclass(frozen=True)
class TuningJob:
    """`settings` and `fits` are by graph. `by` is a metric, or `accuracy` for OD and CA."""

    detector: str
    settings: dict[str, Spec]
    fits: dict[str, dict[str, Spec]]
    candidates: list[Spec]
    by: str


def tune(job: TuningJob, graphs: dict[int, Path], out: Path) -> None:
    """`graphs` is by seed. `out` gets the mean metric of every candidate, and the best."""
    merits = {graph: _merits(job, graph, graphs) for graph in job.fits}
    chosen = {
        graph: {name: job.candidates[means.index(max(means))] for name, means in by_fit.items()}
        for graph, by_fit in merits.items()
    }
    write_record(
        out, {"by": job.by, "candidates": job.candidates, "merits": merits, "chosen": chosen}
    )


def _merits(job: TuningJob, graph: str, files: dict[int, Path]) -> dict[str, list[float]]:
    metrics = ("od", "ca") if job.by == "accuracy" else (job.by,)
    values: dict[tuple[str, int], list[float]] = defaultdict(list)
    for seed, file in files.items():
        sample = load_sample(file, stored_name(graph, job.settings[graph], seed))
        fitter = Fitter(job.detector, sample, seed)
        told = told_parameters(job.detector, seed, job.settings[graph])
        for name, fit in job.fits[graph].items():
            share = fitter.share(fit["extracted"], job.settings[graph])
            for place, candidate in enumerate(job.candidates):
                measured = fitter.measure(told | candidate, share)
                values[name, place].extend(measured[key] for key in metrics if key in measured)
    if not all(values.values()):
        raise InputError(f"These fits have no {job.by} to tune by. Choose another metric.")
    places = range(len(job.candidates))
    return {name: [fmean(values[name, place]) for place in places] for name in job.fits[graph]}
