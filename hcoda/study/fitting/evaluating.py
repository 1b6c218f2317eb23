"""Measure a study's fits against the truth. Each becomes a row of runs.csv."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hcoda.models.cut import highest
from hcoda.study.datasets import labelled
from hcoda.study.datasets.sample import Sample, load_sample, stored_name
from hcoda.study.fitting.fitter import against_truth, share_of_outliers
from hcoda.study.fitting.fitting import load_detection
from hcoda.study.jobs.records import read_record, write_record
from hcoda.study.metrics import case_study
from hcoda.study.metrics.accuracy import Detection
from hcoda.study.metrics.columns import IN_ROW

Spec = dict[str, Any]


@dataclass(frozen=True)
class EvaluationJob:
    """`settings` and `swept` are by graph. They and `seeds` are in the order of the tables."""

    source: str
    seeds: list[int]
    settings: dict[str, Spec]
    swept: dict[str, Spec]


def evaluate(job: EvaluationJob, files: Iterable[tuple[Path, Path, Path]], out: Path) -> None:
    """`files` has the graphs, the scores and the facts of each job that fitted a method."""
    machines, fits = [], defaultdict(list)
    for graphs, scores, facts in files:
        record = read_record(facts)
        machines.append(record["hardware"])
        for fit in record["fits"]:
            fits[fit["seed"], fit["graph"]].append((graphs, scores, fit))
    runs = []
    for seed in job.seeds:
        for graph, settings in job.settings.items():
            sample = None
            for graphs, scores, fit in fits[seed, graph]:
                sample = sample or load_sample(graphs, stored_name(graph, settings, seed))
                detection = load_detection(scores, graph, seed, fit["fit"])
                runs.append(_run(job, fit, sample, detection))
    write_record(out, {"hardware": machines, "runs": runs})


def _run(job: EvaluationJob, fit: Spec, sample: Sample, detection: Detection) -> Spec:
    settings, graph = job.settings[fit["graph"]], sample.graph
    measured = fit["facts"] | against_truth(detection, sample)
    if "injected" not in settings and sample.outliers is None:
        measured |= case_study.flagged_shares(graph, detection.flagged, sample.areas)
        measured["flagged"] = graph.ids[detection.flagged]
    if "injected" not in settings and job.source in labelled.REMOTES:
        top = highest(detection.scores, max(graph.n_nodes // 100, 1))
        measured["flagged"] = graph.ids[top]
    return {
        **{name: fit[name] for name in ("method", "detector", "seed", "parameters", "tuned")},
        # A log lacks the nodes that drew no row, and its seeds must still share a row of the table.
        "nodes": settings["nodes"] if settings.get("log") else graph.n_nodes,
        "kind": sample.kind,
        "injected_pct": _percent(share_of_outliers(sample, settings)),
        "extracted_pct": _percent(fit["share"]) or 0.0,
        "graph": _beside_the_row(settings),
        "swept_graph": _beside_the_row(job.swept[fit["graph"]]),
        "swept_parameters": fit["swept"],
        **measured,
    }


def _beside_the_row(settings: Spec) -> Spec:
    return {name: value for name, value in settings.items() if name not in IN_ROW}


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 6)
