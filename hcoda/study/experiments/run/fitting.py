"""Fit one detector to some graphs, and record what each fit measured."""

import json
import logging
import random
import time
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.detectors import METHODS
from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.study.datasets import sources
from hcoda.study.datasets.sample import Sample, load_sample
from hcoda.study.evaluation import case_study
from hcoda.study.evaluation.metrics import Detection, measure
from hcoda.study.evaluation.results import Row, describe
from hcoda.study.experiments import methods
from hcoda.study.experiments.run.hardware import hardware
from hcoda.study.warm_up import warm_up
from hcoda.writing.csv_file import text_cells, write_csv

FORMAT_VERSION = 1
DEFAULT_EXTRACTED = 0.01

log = logging.getLogger(__name__)


def run_fits(spec: dict[str, Any], work: Path, out: Path) -> None:
    """Write `fits.json`, and a folder for each fit whose details are wanted."""
    detector, records = spec["detector"], {}
    _warm_up(detector)
    for graph in spec["graphs"]:
        sample = load_sample(work / graph["file"])
        for key, fit in graph["fits"].items():
            log.info("%s on %r, %s", detector, sample.graph, describe(fit["parameters"]))
            details = out / key if fit.get("details") else None
            records[key] = _record(spec, graph, sample, fit, details)
    stored = {"format_version": FORMAT_VERSION, "hardware": hardware(), "fits": records}
    (out / "fits.json").write_text(json.dumps(stored, default=_plain), encoding="utf-8")


def _warm_up(detector: str) -> None:
    """Loading code must not count as the first fit's runtime."""
    if detector in METHODS:
        warm_up([detector])
    elif detector in methods.BASELINES and detector != "degree":
        import sklearn.ensemble  # noqa: F401


def _record(
    spec: dict[str, Any], entry: dict[str, Any], sample: Sample, fit: dict, details: Path | None
) -> dict[str, Any]:
    detector, graph, injected = spec["detector"], sample.graph, entry["injected"]
    if injected is None and sample.outliers is not None:
        injected = float(sample.outliers.mean())
    share = fit["extracted"] or injected or DEFAULT_EXTRACTED
    parameters = dict(fit["parameters"])
    if "contamination" in methods.parameter_names(detector):
        parameters["contamination"] = share
    model, runtime_ms = _fit(detector, parameters, sample, spec["seed"])
    detection = _detection(detector, model, graph, share)

    measured = {"edges": graph.n_edges, "runtime_ms": runtime_ms} | _diagnostics(model, detection)
    if sample.outliers is not None:
        measured |= measure(detection, sample.outliers, sample.communities, sample.kind)
    is_bibliography = entry["source"] in sources.BIBLIOGRAPHIES
    if entry["injected"] is None and sample.outliers is None:
        measured |= case_study.flagged_shares(graph, detection.flagged, is_bibliography)
        measured["flagged"] = np.flatnonzero(detection.flagged).tolist()
    if details:
        measured["case_study"] = case_study.examine(graph, model, detection, is_bibliography)
        _write_details(details, detector, graph, model, detection)
    if detector in METHODS:
        parameters = model.get_params() | parameters
    row = Row(graph.n_nodes, sample.kind, _percent(injected), _percent(share) or 0.0)
    return {"row": row, "parameters": parameters, "measured": measured}


def _fit(detector: str, parameters: dict[str, Any], sample: Sample, seed: int) -> tuple[Any, float]:
    # An outside detector may draw from the global streams.
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    model = methods.build(detector, parameters)
    start = {}
    if methods.wants_given_start(detector, parameters):
        start = {"initial_labels": sample.start, "initial_edge_labels": sample.edge_start}
    began = time.perf_counter()
    model.fit(sample.planted() if detector == methods.ORACLE else sample.graph, **start)
    return model, round(1000 * (time.perf_counter() - began), 1)


def _detection(detector: str, model: Any, graph: Graph, share: float) -> Detection:
    def per_node(name: str, dtype: Any = None) -> np.ndarray | None:
        if (values := getattr(model, name, None)) is None:
            return None
        if (values := np.asarray(values, dtype)).shape != (graph.n_nodes,):
            raise InputError(f"{detector}: {name} has the shape {values.shape}, not one a node.")
        return values

    scores = per_node("decision_scores_", float)
    if scores is None or np.isnan(scores).any():
        raise InputError(f"{detector}: `fit` must set decision_scores_, a number for each node.")
    # An outside detector's own labels might follow another share, so all are cut alike here.
    flagged = per_node("labels_", bool) if detector in METHODS else None
    if flagged is None:
        flagged = np.zeros(graph.n_nodes, bool)
        flagged[np.argsort(-scores, kind="stable")[: int(share * graph.n_nodes + 0.5)]] = True
    probabilities = per_node("probabilities_", float)
    if probabilities is not None and not ((probabilities >= 0) & (probabilities <= 1)).all():
        raise InputError(f"{detector}: probabilities_ must lie between 0 and 1.")
    reasons = None if probabilities is None else per_node("reasons_")
    return Detection(scores, flagged, per_node("communities_"), probabilities, reasons)


def _diagnostics(model: Any, detection: Detection) -> dict[str, Any]:
    names = {"converged": "converged_", "iterations": "n_iter_"}
    if getattr(model, "n_communities", None) == "auto":
        names["communities_found"] = "n_communities_"
    found = {key: getattr(model, name) for key, name in names.items() if hasattr(model, name)}
    if detection.probabilities is not None:
        found["above_half"] = float((detection.probabilities > 0.5).mean())
    return found


def _write_details(
    folder: Path, detector: str, graph: Graph, model: Any, detection: Detection
) -> None:
    if detector in METHODS:
        from hcoda.writing.report import render_report
        from hcoda.writing.results import write_results

        write_results(folder, graph, model, report_html=render_report(graph, model))
        return
    ranks = np.argsort(np.argsort(-detection.scores, kind="stable")) + 1
    columns = {"outlier": detection.flagged, "score": detection.scores, "rank": ranks}
    folder.mkdir()
    write_csv(folder / "nodes.csv", {"id": text_cells(graph.ids)[0]} | columns)


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 6)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else repr(value)
