"""accuracy.csv in the layout of the paper's table: a row a graph and cut, a column a method."""

import csv
import io
from collections import defaultdict

from hcoda.study.report.blocks import ABSENT, Table
from hcoda.study.report.markup import latex_table, markdown_table

_NAMES = {"coda": "CODA", "hcoda": "HCODA"}


def accuracy_files(accuracy_csv: str) -> dict[str, str]:
    table = _layout(list(csv.DictReader(io.StringIO(accuracy_csv))))
    return {"accuracy.md": markdown_table(table), "accuracy.tex": latex_table(table)}


def _layout(records: list[dict[str, str]]) -> Table:
    rows: dict[tuple[str, ...], dict[str, dict[str, str]]] = defaultdict(dict)
    for record in records:
        method, _, setting = record["method"].partition(" (")
        key = (record[name] for name in ("nodes", "kind", "injected_pct", "extracted_pct"))
        rows[*key, setting.removesuffix(")")][method] = record
    methods = list(dict.fromkeys(method for row in rows.values() for method in row))

    keys = {0: "|V|", 1: "Kind", 2: "% injected", 3: "% extracted", 4: "Setting"}
    if {key[1] for key in rows} in ({"global"}, {"noise"}, set()):
        del keys[1]
    if not any(key[4] for key in rows):
        del keys[4]
    columns = [
        (method, column, f"{_NAMES.get(method, method)} {title}")
        for column, title in (("od_mean", "OD Acc."), ("ca_mean", "CA Acc."))
        for method in methods
        if any(row.get(method, {}).get(column) for row in rows.values())
    ]
    for method in ["hcoda"] if "hcoda" in methods else methods:
        columns.append((method, "runtime_ms", f"{_NAMES.get(method, method)} runtime (ms)"))

    body = [
        [key[at] for at in keys] + [_cell(row.get(m, {}), column) for m, column, _ in columns]
        for key, row in rows.items()
    ]
    header = [*keys.values(), *(title for *_, title in columns)]
    text_columns = [place for place, at in enumerate(keys) if at in (1, 4)]
    return Table("", header, body, text_columns)


def _cell(record: dict[str, str], column: str) -> str:
    if not record.get(column):
        return ABSENT
    return format(float(record[column]), ".1f" if column == "runtime_ms" else ".3f")
