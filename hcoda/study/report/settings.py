"""What was run: the generator's settings, and the methods' parameters."""

from collections.abc import Iterator
from typing import Any

from hcoda.generating.settings import Settings
from hcoda.study.evaluation.family import generator_of, parameters_of
from hcoda.study.evaluation.results import Study, describe, grouped, text_of
from hcoda.study.report.blocks import Block, Paragraph, Table
from hcoda.study.report.labels import phrase, varying

_READ_BY = {
    "outlier_range": ["global"],
    "outlier_noise": ["noise"],
    "outlier_edges": ["global", "noise"],
}
_UNTOLD = ("random_state", "contamination", "n_jobs")


def settings_blocks(study: Study) -> Iterator[Block]:
    """Those that stay fixed in the study; what varies is in its tables."""
    rows = []
    if study.source == "generator":
        kinds = {run.row.kind for run in study.runs}
        fixed = _shared([run.graph | {"kind": run.row.kind} for run in study.runs])
        rows.append(["generator", _generator(fixed, kinds)])
    for method, cells in grouped(study.cells, lambda cell: cell.method).items():
        runs = [run for cell in cells for run in cell.runs]
        fixed = _shared([run.parameters for run in runs])
        told = {k: v for k, v in fixed.items() if k not in (*_UNTOLD, *runs[0].tuned)}
        if told := {k: v for k, v in told.items() if v != "auto" or k == "n_communities"}:
            rows.append([method, describe(told)])
    if rows:
        caption = "What was run." + "".join(
            f" This is reading {r['reading']}." for r in study.readings
        )
        yield Table(caption, ["", "Settings"], rows, (0, 1), folded=not study.in_table)
    if study.tune and (tuned := [cell for cell in study.cells if cell.runs[0].tuned]):
        names = varying(study.cells) or ["nodes"]
        rows = [[phrase(cell, names), cell.method, describe(cell.runs[0].tuned)] for cell in tuned]
        caption = (
            f"Tuned by {study.tune['by']} on the seeds {', '.join(map(str, study.tune['seeds']))}, "
            f"with up to {study.tune['budget']} candidates for each method and graph."
        )
        yield Table(caption, ["Graph", "Method", "Chosen"], rows, (0, 1, 2), folded=True)


def family_blocks(study: Study) -> Iterator[Block]:
    """How the readings were drawn, admitted and measured, and a row for each admitted one."""
    family, admitted = study.family or {}, study.admitted
    seeds = {name: ", ".join(map(str, some)) for name, some in family["seeds"].items()}
    fits, collapsed = (sum(reading[name] for reading in admitted) for name in ("fits", "collapsed"))
    yield Paragraph(
        f"Of {family['draws']:,} readings, {len(admitted)} put CODA within a mean "
        f"{family['admit_within']} of both its printed columns. Each has {family['nodes']:,} nodes "
        f"and the table's six rows. Each method's lambdas are the best of "
        f"{len(family['candidates']['coda'])} candidates. Seeds: {seeds['tuning']} for tuning; "
        f"{seeds['admission']} for admission; {seeds['measurement']} for what is reported. Of the "
        f"{fits:,} fits behind the gains, {collapsed} collapsed into one community from every "
        "start, and stay in the means."
    )
    rows = [[name, _choices(choices)] for name, choices in family["settings"].items()]
    yield Table("The family.", ["Setting", "Drawn from"], rows, (0, 1), folded=True)
    rows = [
        [str(reading["reading"]), f"{reading['coda_distance']:.3f}"]
        + [f"{reading[name]:+.1%}" for name in ("od_gain", "ca_gain")]
        + [_lambdas(parameters_of(reading, method, family)) for method in ("coda", "hcoda")]
        + [_generator(generator_of(reading), {reading.get("kind", "global")})]
        for reading in sorted(admitted, key=lambda reading: reading["coda_distance"])
    ]
    header = [
        "Reading",
        "CODA from printed",
        "OD gain",
        "CA gain",
        "CODA λ",
        "HCODA λ",
        "Generator",
    ]
    yield Table("The admitted readings, nearest first.", header, rows, (6,), folded=True)


def _shared(records: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        name: value
        for name, value in records[0].items()
        if value is not None and all(record.get(name) == value for record in records)
    }


def _generator(fixed: dict[str, Any], kinds: set[str]) -> str:
    shown = {k: v for k, v in fixed.items() if kinds & set(_READ_BY.get(k, kinds))}
    is_fixed = shown.pop("means_seed", None) is not None and {"communities", "separation"} <= {
        *fixed
    }
    if is_fixed and fixed.get("means") == "random":
        named = ("communities", "separation", "means", "means_seed")
        centres = Settings(**{name: fixed[name] for name in named}).node_centres[:, 0]
        shown["means"] = f"({' '.join(f'{centre:.2f}' for centre in centres)})"
    return describe(shown)


def _lambdas(parameters: dict[str, Any]) -> str:
    return ", ".join(text_of(v) for name, v in parameters.items() if name.startswith("lambda"))


def _choices(choices: Any) -> str:
    if isinstance(choices, dict):
        ((law, (low, high)),) = choices.items()
        return f"{law.replace('_', '-')} from {low:g} to {high:g}"
    return ", ".join(map(text_of, choices)) if isinstance(choices, list) else text_of(choices)
