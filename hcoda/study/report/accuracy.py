"""summary.csv in the layout of the paper's table: a row a graph and cut, a column a method."""

import csv
import io
from collections import defaultdict
from typing import Any

from hcoda.study.evaluation.results import Study
from hcoda.study.report.blocks import ABSENT, Table
from hcoda.study.report.markup import latex_table, markdown_table

_NAMES = {"coda": "CODA", "hcoda": "HCODA"}
_TITLES = {"od": "OD Acc.", "ca": "CA Acc.", "precision": "precision", "auc": "ROC-AUC", "ap": "AP"}
_TITLES |= {"runtime_ms": "runtime (ms)", "memory_mb": "memory (MB)"}
_KEYS = {"nodes": "|V|", "kind": "Kind", "injected_pct": "% injected"}
_KEYS |= {"extracted_pct": "% extracted", "setting": "Setting", "study": "Study"}

Record = dict[str, str]


def accuracy_files(summary_csv: str, config: dict[str, Any]) -> dict[str, str]:
    """`config` is the experiment's. Each study of the table shows its own `metrics`."""
    studies = {name: study or {} for name, study in config.get("studies", {}).items()}
    records = [
        record
        for record in csv.DictReader(io.StringIO(summary_csv))
        if record["injected_pct"] and studies.get(record["study"], {}).get("in_table", True)
    ]
    has_hcoda = any(record["method"] == "hcoda" for record in records)

    def is_shown(record: Record) -> bool:
        if asked := studies.get(record["study"], {}).get("metrics"):
            return record["metric"] in ([asked] if isinstance(asked, str) else asked)
        is_timed = record["metric"] == "runtime_ms" and (record["method"] == "hcoda") == has_hcoda
        return record["metric"] in Study.metrics or is_timed

    table = _layout(list(filter(is_shown, records)))
    return {"accuracy.md": markdown_table(table), "accuracy.tex": latex_table(table)}


def _layout(records: list[Record]) -> Table:
    keys = dict(_KEYS)
    if {record["kind"] for record in records} in ({"global"}, {"noise"}, set()):
        del keys["kind"]
    if not any(record["setting"] for record in records):
        del keys["setting"]
    if len({record["study"] for record in records}) < 2:
        del keys["study"]
    rows: dict[tuple[str, ...], dict[tuple[str, str], Record]] = defaultdict(dict)
    for record in records:
        rows[tuple(record[key] for key in keys)][record["metric"], record["method"]] = record
    present = dict.fromkeys(column for row in rows.values() for column in row)
    columns = sorted(present, key=lambda column: list(_TITLES).index(column[0]))
    header = [f"{_NAMES.get(method, method)} {_TITLES[metric]}" for metric, method in columns]
    body = [[*key, *(_cell(row.get(column)) for column in columns)] for key, row in rows.items()]
    texts = [place for place, key in enumerate(keys) if key in ("kind", "setting", "study")]
    return Table("", [*keys.values(), *header], body, texts)


def _cell(record: Record | None) -> str:
    """The mean ± half of its 95% interval."""
    if record is None:
        return ABSENT
    mean = float(record["mean"])
    if record["metric"] == "runtime_ms":
        return f"{mean:.1f}"
    return f"{mean:.3f} ± {float(record['high']) - mean:.3f}" if record["high"] else f"{mean:.3f}"
