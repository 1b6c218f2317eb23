"""From the finished fits to the tables, figures and report of an experiment."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.study.evaluation import aggregation
from hcoda.study.evaluation.aggregation import Record
from hcoda.study.evaluation.claims import claims
from hcoda.study.evaluation.comparisons import ranking
from hcoda.study.evaluation.results import Results, Row, Run, Study
from hcoda.study.experiments.plan.fingerprints import library_digest, require_unchanged
from hcoda.study.experiments.plan.jobs import Plan
from hcoda.study.experiments.publish.provenance import provenance
from hcoda.study.experiments.run.fitting import load_fits
from hcoda.study.experiments.run.workspace import whole_folder
from hcoda.study.report.accuracy import accuracy_files
from hcoda.writing.atomic import staged, write_text
from hcoda.writing.csv_file import text_cells

FORMAT_VERSION = 1
_DECIMALS = 6


def aggregate(folder: Path) -> None:
    """Write the tables, and `work/results.json` for the figures and the report."""
    plan = _current_plan(folder)
    outputs = {
        name: load_fits(folder / "work" / name)
        for name in plan.jobs
        if name.startswith(("fit/", "readings/"))
    }
    machines = list({str(each["hardware"]): each["hardware"] for each in outputs.values()}.values())
    studies = [_study_record(study, outputs) for study in plan.studies]
    keys = ("title", "description", "compare_with_paper")
    stored = {"name": plan.name, "studies": studies}
    stored |= {key: plan.config[key] for key in keys if key in plan.config}
    texts = _tables(_results(stored), plan.config)
    texts["provenance.json"] = json.dumps(provenance(plan, machines), indent=2) + "\n"
    with staged(folder) as scratch:
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8", errors="backslashreplace")
    write_text(
        folder / "work/results.json", json.dumps({"format_version": FORMAT_VERSION} | stored)
    )


def plot(folder: Path) -> None:
    from hcoda.study.report.figures import save_figures

    _current_plan(folder)
    with whole_folder(folder, "figures") as out:
        save_figures(load_results(folder), out)


def report(folder: Path) -> None:
    from hcoda.study.report.findings import closing_text
    from hcoda.study.report.page import render_html, render_markdown
    from hcoda.study.report.sections import compose

    plan = _current_plan(folder)
    origin = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))
    results = load_results(folder)
    blocks = compose(results, origin, plan.notices)
    write_text(folder / "work/findings.txt", closing_text(results))
    texts = {"report.html": render_html(blocks, folder / "figures")}
    texts["report.md"] = render_markdown(blocks)
    with staged(folder) as scratch:
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8", errors="backslashreplace")


def load_results(folder: Path) -> Results:
    stored = json.loads((folder / "work" / "results.json").read_text(encoding="utf-8"))
    del stored["format_version"]
    return _results(stored)


def _current_plan(folder: Path) -> Plan:
    plan = Plan.load(folder)
    require_unchanged("hcoda", library_digest("reports"), plan.code["reports"])
    return plan


def _study_record(planned: dict[str, Any], outputs: dict[str, Any]) -> dict[str, Any]:
    study = dict(planned)
    if "jobs" in study:
        study["readings"] = [each for job in study.pop("jobs") for each in outputs[job]["readings"]]
    study["runs"] = [
        {key: value for key, value in run.items() if key not in ("job", "fit")}
        | outputs[run["job"]]["fits"][run["fit"]]
        for run in study["runs"]
    ]
    return study


def _results(stored: dict[str, Any]) -> Results:
    studies = {}
    for study in stored["studies"]:
        runs = tuple(Run(**run | {"row": Row(*run["row"])}) for run in study["runs"])
        lists = {key: tuple(study[key]) for key in ("metrics", "plot", "readings") if key in study}
        studies[study["name"]] = Study(**study | lists | {"runs": runs})
    fields: dict[str, Any] = stored | {"studies": studies}
    return Results(**fields)


def _tables(results: Results, config: dict[str, Any]) -> dict[str, str]:
    studies = results.studies.values()
    summary = csv_text(aggregation.SUMMARY_COLUMNS, aggregation.summary(results))
    texts = {
        "runs.csv": csv_text(*aggregation.runs(results), exact=True),
        "summary.csv": summary,
        "accuracy.csv": csv_text(aggregation.ACCURACY_COLUMNS, aggregation.accuracy(results)),
        **accuracy_files(summary, config),
    }
    optional = {
        "readings.csv": aggregation.readings(results),
        "overlap.csv": [record for study in studies for record in aggregation.overlaps(study)],
        "ranking.csv": [
            {"study": study.name} | asdict(candidate)
            for study in studies
            if study.rank_by
            for candidate in ranking(study)
        ],
        "claims.csv": [
            {"study": claim.study, "claim": claim.key, "verdict": claim.verdict}
            | {name: getattr(claim.estimate, name, None) for name in ("mean", "low", "high")}
            | {"share": claim.share, "statement": claim.statement, "measurement": claim.measurement}
            for claim in (claims(results) if results.compare_with_paper else ())
        ],
    }
    return texts | {name: csv_text(list(rows[0]), rows) for name, rows in optional.items() if rows}


def csv_text(columns: Sequence[str], records: Iterable[Record], *, exact: bool = False) -> str:
    lines = [[_cell(name, exact) for name in columns]]
    lines += [[_cell(record.get(name), exact) for name in columns] for record in records]
    return "".join(",".join(cells) + "\n" for cells in lines)


def _cell(value: Any, exact: bool) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        # Adding zero turns -0.0 into 0.0.
        return repr(value if exact else round(value, _DECIMALS) + 0.0).removesuffix(".0")
    if isinstance(value, int):
        return str(int(value))
    return text_cells(np.array([str(value)], dtype=object))[0][0]
