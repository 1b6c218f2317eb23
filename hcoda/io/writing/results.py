"""What `hcoda detect` writes: its CSV tables, run.json and report.html."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.compute import threads
from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.io import StrPath
from hcoda.io.writing.atomic import check_destination, staged
from hcoda.io.writing.csv_file import as_arrow, looked_up, starts_with, text_cells, write_csv
from hcoda.models.detector import Detector
from hcoda.posterior.signals import SIGNALS
from hcoda.version import __version__

FORMAT_VERSION = 1
# How each file begins, by which an earlier result is told from a file that must not be lost.
_OPENINGS = {
    "nodes.csv": "id,community,outlier,score,rank,reason",
    "edges.csv": "source,target,community,outlier,score,rank",
    "groups.csv": "group,rank,size,score,description",
    "run.json": '{\n  "format_version"',
    "report.html": "<!DOCTYPE html>\n<!-- hcoda report -->",
}
_TABLES = ("nodes.csv", "edges.csv", "groups.csv")
# Only some runs write these. Any other leaves a user's own file of that name alone.
_SIGNALS, _ROWS = "signals.csv", "rows.csv"
_ROW_COLUMNS = "row,source,target,outlier,score,rank,reason"


def check_results_folder(
    out_dir: StrPath,
    inputs: Iterable[StrPath] = (),
    *,
    with_signals: bool = False,
    with_rows: bool = False,
) -> None:
    """Results may replace earlier results, and nothing else."""
    optional = [_SIGNALS] * with_signals + [_ROWS] * with_rows
    check_destination(out_dir, [*_OPENINGS, *optional], inputs)
    if _is_result(Path(out_dir) / "run.json"):
        foreign = [name for name in _TABLES if _is_foreign(Path(out_dir) / name)]
    else:
        foreign = [name for name in _OPENINGS if _is_foreign(Path(out_dir) / name)]
    foreign += [name for name in optional if _is_foreign(Path(out_dir) / name)]
    if foreign:
        raise InputError(
            f"{Path(out_dir) / foreign[0]} is not an earlier result, and would be overwritten. "
            "Move it, or choose another folder with --out."
        )


def write_results(
    out_dir: StrPath,
    graph: Graph,
    model: Detector,
    *,
    verbatim_ids: bool = False,
    report_html: str | None = None,
    inputs: Iterable[StrPath] = (),
    notices: Iterable[str] = (),
) -> list[str]:
    """Write all the files or none. Returns `notices`, and its own, which run.json keeps too."""
    inputs = list(inputs)
    signals, rows = model._outcome.signals, model._row_verdicts
    check_results_folder(out_dir, inputs, with_signals=bool(signals), with_rows=rows is not None)
    ids, defused = text_cells(graph.ids, verbatim=verbatim_ids)
    notices = list(notices)
    if defused:
        notices.append(
            f"Ids that a spreadsheet would run as formulas ({defused:,}) have a leading apostrophe "
            "in the CSV files. --verbatim-ids writes them unchanged."
        )
    flagged = np.flatnonzero(model.labels_)
    places = np.zeros(graph.n_nodes, np.int32)
    places[flagged] = np.arange(1, len(flagged) + 1)
    reasons = looked_up(np.append("", text_cells(model.reasons_[flagged])[0]), places)
    names = as_arrow(ids)
    nodes = [
        names,
        model.communities_,
        model.labels_,
        model.decision_scores_,
        model.ranks_,
        reasons,
    ]
    edges = [*(looked_up(names, end) for end in graph.edges.T), model.edge_communities_]
    edges += [model.edge_labels_, model.edge_scores_, model.edge_ranks_]
    numbers = np.array(["", *(str(group.rank) for group in model.groups_)], dtype=object)
    memberships = model._outcome.node_groups
    extras = {"group": looked_up(numbers, 0 * places if memberships is None else memberships)}
    extras |= {} if graph.labels is None else {"label": text_cells(graph.labels)[0]}
    groups = [
        np.array([getattr(g, name) for g in model.groups_])
        for name in ("rank", "rank", "size", "score")
    ]
    groups.append(text_cells(np.array(list(map(str, model.groups_)), dtype=object))[0])
    run = _run(graph, model, inputs, verbatim_ids, notices)
    # An earlier run's report would contradict the new tables.
    obsolete = [
        "report.html",
        *(name for name in (_SIGNALS, _ROWS) if _is_result(Path(out_dir) / name)),
    ]
    with staged(out_dir, obsolete=obsolete) as scratch, threads.using(model.n_jobs):
        for name, columns, more in zip(
            _TABLES, (nodes, edges, groups), (extras, {}, {}), strict=True
        ):
            headed = dict(zip(_OPENINGS[name].split(","), columns, strict=True))
            write_csv(scratch / name, headed | more)
        if signals:
            write_csv(scratch / _SIGNALS, {"id": names} | signals)
        if rows is not None:
            write_csv(scratch / _ROWS, _row_columns(rows, ids, verbatim_ids))
        texts = {"run.json": json.dumps(run, indent=2, ensure_ascii=False, allow_nan=False) + "\n"}
        if report_html is not None:
            texts["report.html"] = report_html
        for name, text in texts.items():
            (scratch / name).write_bytes(text.encode("utf-8", "backslashreplace"))
    return notices


def _row_columns(rows: Any, ids: np.ndarray, verbatim_ids: bool) -> dict[str, Any]:
    names = as_arrow(np.append(ids, text_cells(rows.names[len(ids) :], verbatim=verbatim_ids)[0]))
    columns = [np.arange(len(rows.ranks)) + 1, *(looked_up(names, end) for end in rows.ends.T)]
    columns += [rows.labels, rows.scores, rows.ranks]
    columns.append(looked_up(text_cells(rows.texts)[0], rows.reasons))
    return dict(zip(_ROW_COLUMNS.split(","), columns, strict=True))


def _is_result(path: Path) -> bool:
    if path.name == _ROWS:
        return starts_with(path, _ROW_COLUMNS)
    if path.name == _SIGNALS:
        return any(starts_with(path, f"id,{name}") for name in SIGNALS)
    return starts_with(path, _OPENINGS[path.name])


def _is_foreign(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0 and not _is_result(path)


def _run(
    graph: Graph, model: Detector, inputs: list[StrPath], verbatim_ids: bool, notices: list[str]
) -> dict[str, Any]:
    return _jsonable(
        {
            "format_version": FORMAT_VERSION,
            "hcoda_version": __version__,
            "method": model.method,
            "settings": {**model.get_params(), "verbatim_ids": verbatim_ids},
            "inputs": [str(path) for path in inputs],
            "graph": {
                "nodes": graph.n_nodes,
                "edges": graph.n_edges,
                "rows": len(graph._log or graph.edges),
                "directed": bool(graph._log and graph._log.directed),
                "time_column": graph._log and graph._log.time_column,
                "node_columns": _columns(graph.node_data),
                "edge_columns": _columns(graph.edge_data),
            },
            "notes": {"reading": graph.notes, "fitting": model.notes_, "other": notices},
            "communities": model.n_communities_,
            "outliers": {"nodes": model.labels_.sum(), "edges": model.edge_labels_.sum()},
            "convergence": {"converged": model.converged_, "iterations": model.n_iter_},
            "sensitivity": model._outcome.sensitivity,
            "parameters": model.parameters_,
        }
    )


def _columns(data: Attributes) -> dict[str, tuple[str, ...]]:
    return {
        "measurements": data.measurement_names,
        "counts": data.count_names,
        "categories": data.category_names,
    }


def _jsonable(value: Any) -> Any:
    """Strict JSON has no NaN or infinity; they become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
