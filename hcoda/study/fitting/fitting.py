"""Fit one method to some graphs, and keep what each fit says of every node."""

import logging
import tempfile
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from hcoda.models import METHODS
from hcoda.study.datasets.archive import add_arrays, new_archive, read_arrays
from hcoda.study.datasets.sample import load_sample, stored_name
from hcoda.study.fitting.fitter import Fitter, told_parameters
from hcoda.study.jobs.hardware import hardware, watching_memory
from hcoda.study.jobs.records import read_record, write_record
from hcoda.study.methods import registry
from hcoda.study.methods.warm_up import small_graph, warm_up
from hcoda.study.metrics import case_study
from hcoda.study.metrics.accuracy import Detection
from hcoda.study.metrics.columns import describe
from hcoda.study.metrics.known_cases import measure_learning

Spec = dict[str, Any]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FitJob:
    """
    Attributes
    ----------
    settings, fits : by graph, its settings and its fits, as `Factors` gives them
    extras : whether `memory` and `known_draws` are wanted, and on which seed the `details`
    """

    method: str
    detector: str
    seeds: list[int]
    settings: dict[str, Spec]
    fits: dict[str, dict[str, Spec]]
    extras: Spec


def run_fits(job: FitJob, graphs: Path, tuning: Path | None, scores: Path, facts: Path) -> None:
    """`scores` gets the arrays of each fit, and `facts` its parameters, runtime and the like."""
    _warm_up(job.detector)
    chosen = read_record(tuning)["chosen"] if tuning else {}
    records = []
    with new_archive(scores) as archive:
        for seed, graph in product(job.seeds, job.fits):
            settings = job.settings[graph]
            sample = load_sample(graphs, stored_name(graph, settings, seed))
            fitter = Fitter(job.detector, sample, seed)
            told = told_parameters(job.detector, seed, settings)
            for name, fit in job.fits[graph].items():
                tuned = chosen[graph][name] if tuning else {}
                share = fitter.share(fit["extracted"], settings)
                record = _fit(job, fitter, told | fit["parameters"] | tuned, share)
                record |= {"graph": graph, "fit": name, "swept": fit["swept"], "tuned": tuned}
                records.append(record)
                add_arrays(archive, f"{graph}/seed-{seed}/{name}", _arrays(fitter.detection))
                if job.extras["details"] == seed:
                    _add_details(archive, name, fitter)
    write_record(facts, {"hardware": hardware(), "fits": records})


def load_detection(scores: Path, graph: str, seed: int, fit: str) -> Detection:
    arrays = read_arrays(scores, f"{graph}/seed-{seed}/{fit}")
    if "reason_texts" in arrays:
        arrays["reasons"] = arrays.pop("reason_texts").astype(object)[arrays["reasons"]]
    return Detection(**arrays)


def _warm_up(detector: str) -> None:
    """Loading code must not count as the first fit's runtime or memory."""
    if detector in METHODS:
        warm_up([detector])
    elif detector == registry.SHUFFLED:
        warm_up(["hcoda"])
    elif detector in ("isolation-forest", "lof", "ecod", "neighbour-distance"):
        registry.build(detector, {}).fit(small_graph())


def _fit(job: FitJob, fitter: Fitter, parameters: Spec, share: float) -> Spec:
    """Its `facts` are what only the fitted model can tell."""
    sample, graph = fitter.sample, fitter.sample.graph
    log.info("%s on %r, %s", job.detector, graph, describe(parameters))
    watch: Any = watching_memory() if job.extras["memory"] else nullcontext({})
    with watch as memory:
        facts = fitter.detect(parameters, share)
    facts |= memory
    model, detection = fitter.model, fitter.detection
    if sample.areas and sample.outliers is None:
        facts["named"] = case_study.named_standings(graph, model, detection)
    if job.extras["details"] == fitter.seed:
        facts["case_study"] = case_study.examine(graph, model, detection, sample.areas)
    if (draws := job.extras["known_draws"]) and sample.outliers is not None:
        labelled = np.ones(graph.n_nodes, bool) if sample.labelled is None else sample.labelled
        facts |= measure_learning(model, sample.outliers, labelled, draws, fitter.seed)
    defaults = model.get_params() if job.detector in (*METHODS, registry.SHUFFLED) else {}
    return {
        "method": job.method,
        "detector": job.detector,
        "seed": fitter.seed,
        "parameters": defaults | (fitter.parameters or {}),
        "share": share,
        "facts": facts,
    }


def _arrays(detection: Detection) -> dict[str, np.ndarray]:
    arrays = {name: array for name, array in vars(detection).items() if array is not None}
    if "reasons" in arrays:
        texts, codes = np.unique(arrays["reasons"].astype(str), return_inverse=True)
        arrays |= {"reason_texts": texts, "reasons": codes.astype(np.int32)}
    # An outside detector may name its communities in any way.
    return {
        name: each.astype(str) if each.dtype == object else each for name, each in arrays.items()
    }


def _add_details(archive: ZipFile, name: str, fitter: Fitter) -> None:
    graph, model, detection = fitter.sample.graph, fitter.model, fitter.detection
    with tempfile.TemporaryDirectory(dir=Path(str(archive.filename)).parent) as scratch:
        if fitter.detector in METHODS:
            from hcoda.io.writing.results import write_results
            from hcoda.report.page import render_report

            write_results(scratch, graph, model, report_html=render_report(graph, model))
        else:
            from hcoda.io.writing.csv_file import write_csv

            columns = {"outlier": detection.flagged, "score": detection.scores}
            columns["rank"] = np.argsort(np.argsort(-detection.scores, kind="stable")) + 1
            write_csv(Path(scratch, "nodes.csv"), {"id": graph.ids} | columns)
        for path in sorted(Path(scratch).iterdir()):
            archive.write(path, f"details/{name}/{path.name}")
