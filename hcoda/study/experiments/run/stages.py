"""Run one job of a plan."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.errors import InputError
from hcoda.generating import injection, synthetic
from hcoda.generating.logs import generate_log
from hcoda.study.datasets import four_area, sources
from hcoda.study.datasets.sample import Sample, load_sample, save_sample
from hcoda.study.experiments import methods, own_graphs
from hcoda.study.experiments.plan.fingerprints import (
    detector_digest,
    library_digest,
    require_unchanged,
)
from hcoda.study.experiments.plan.jobs import Job, Plan
from hcoda.study.experiments.run.fitting import run_fits
from hcoda.study.experiments.run.readings import run_readings
from hcoda.study.experiments.run.workspace import whole_folder
from hcoda.study.warm_up import warm_up


def run_job(results: Path, name: str, experiment_folder: Path) -> None:
    """Write the folder `results/work/name`, whole or not at all."""
    plan = Plan.load(results)
    if name not in plan.jobs:
        raise InputError(f"{name} is not a job of the current plan. Run the experiment again.")
    job, work = plan.jobs[name], results / "work"
    methods.allow_imports_from(experiment_folder, Path.cwd())
    require_unchanged("hcoda", library_digest(job.code), plan.code[job.code])
    with whole_folder(results, f"work/{name}") as out:
        match name.partition("/")[0]:
            case "preprocess":
                save_sample(out / "graph.npz", sources.read_source(sources.Source(**job.spec), out))
            case "generate":
                _generate(job, work, out)
            case "compile":
                warm_up(job.spec["methods"])
            case "readings":
                run_readings(job.spec, out)
            case "fit" | "tune":
                detector = job.spec["detector"]
                require_unchanged(detector, detector_digest(detector), job.spec["source_code"])
                run_fits(job.spec, work, out)


def _generate(job: Job, work: Path, out: Path) -> None:
    for path, planned in job.spec.get("source_code", {}).items():
        require_unchanged(path, detector_digest(path), planned)
    if not job.needs:
        for key, settings in job.spec["graphs"].items():
            save_sample(out / f"{key}.npz", _drawn(settings))
        return
    given = load_sample(work / job.needs[0] / "graph.npz")
    groups = _groups(given, job.spec["source"])
    for key, settings in job.spec["graphs"].items():
        if own_graphs.path_in(settings):
            sample = own_graphs.inject(given, groups, settings)
        else:
            made = injection.inject(given.graph, groups, **settings)
            sample = replace(given, graph=made.graph, outliers=made.outliers, kind=made.kind)
        save_sample(out / f"{key}.npz", sample)


def _drawn(settings: dict[str, Any]) -> Sample:
    if "function" in settings:
        return own_graphs.generate(settings)
    if "log" in settings:
        return Sample.of_log(generate_log(**settings))
    if not own_graphs.path_in(settings):
        return Sample.of(synthetic.generate(**settings))
    plain = synthetic.generate(**settings | {"kind": "global", "injected": 0})
    return own_graphs.inject(Sample.of(plain), plain.communities, settings)


def _groups(given: Sample, source: str) -> np.ndarray:
    """What counts as another community when outliers are injected."""
    if given.communities is not None:
        return given.communities
    if source in sources.WITH_AREAS:
        return four_area.main_areas(given.graph)
    return methods.resolve("posterior")().fit(given.graph).communities_
