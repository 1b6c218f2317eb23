"""summary.csv in the layout of the paper's table: a row a graph and cut, a column a method."""

import io
from typing import Any

import pandas as pd

from hcoda.study.config.document import as_list
from hcoda.study.report.blocks import numbers, spread, with_interval
from hcoda.study.report.latex import latex_table, parts_of_a_page
from hcoda.study.report.page import markdown_table

_NAMES = {"coda": "CODA", "hcoda": "HCODA"}
_TITLES = {"od": "OD Acc.", "ca": "CA Acc.", "precision": "precision", "auc": "ROC-AUC", "ap": "AP"}
_TITLES |= {"above_half": "above 0.5", "group_recall": "group recall"}
_TITLES |= {
    "group_purity": "group purity",
    "runtime_ms": "runtime (ms)",
    "memory_mb": "memory (MB)",
}
_KEYS = {"nodes": "|V|", "kind": "Kind", "injected_pct": "% injected"}
_KEYS |= {"extracted_pct": "% extracted", "setting": "Setting", "study": "Study"}
_TEXT_COLUMNS = ("Kind", "Setting", "Study")
_PAPERS_COLUMNS = {
    ("od", "coda"): "CODA OD Acc.",
    ("od", "hcoda"): "HCODA OD Acc.",
    ("ca", "coda"): "CODA CA Acc.",
    ("ca", "hcoda"): "HCODA CA Acc.",
    ("runtime_ms", "hcoda"): "Average runtime of HCODA (ms)",
}


def accuracy_files(summary_csv: str, config: dict[str, Any]) -> dict[str, str]:
    """`config` is the experiment's. Each study of the table shows its own `metrics`."""
    studies = {name: study or {} for name, study in config.get("studies", {}).items()}
    table = pd.read_csv(io.StringIO(summary_csv), dtype=str, keep_default_na=False)
    table = table.assign(**table[["mean", "high"]].apply(pd.to_numeric, errors="coerce"))
    left_out = [name for name, study in studies.items() if not study.get("in_table", True)]
    table = table[(table.injected_pct != "") & ~table.study.isin(left_out)]
    timed = {"hcoda"} & set(table.method) or set(table.method)

    def is_shown(row: Any) -> bool:
        if asked := studies.get(row.study, {}).get("metrics"):
            return row.metric in as_list(asked)
        return row.metric in ("od", "ca") or (row.metric == "runtime_ms" and row.method in timed)

    shown = table.loc[[row.Index for row in table.itertuples() if is_shown(row)]]
    files = {"accuracy.md": _markdown(shown), "accuracy.tex": _latex(shown)}
    of_paper = table[(table.study == "accuracy") & (table.setting == "")]
    if config.get("compare_with_paper") and len(of_paper):
        files["table1.tex"] = latex_table(_papers_table(of_paper))
    return files


def _markdown(table: pd.DataFrame) -> str:
    if table.empty:
        return markdown_table(
            pd.DataFrame(columns=["|V|", "% injected", "% extracted"]), [False] * 3
        )
    wide = _wide(table)
    order = sorted(wide.columns, key=lambda column: list(_TITLES).index(column[0]))
    names = [f"{_NAMES.get(method, method)} {_TITLES[metric]}" for metric, method in order]
    frame = wide[order].set_axis(names, axis=1).reset_index()
    return markdown_table(frame, [name in _TEXT_COLUMNS for name in frame.columns])


def _latex(table: pd.DataFrame) -> str:
    """Tables of their own for each study and metric, since together they would fit no page."""
    parts = []
    for (study, metric), own in table.groupby(["study", "metric"], sort=False):
        wide = _wide(own)[metric].rename(columns=_NAMES)
        frame = wide.reset_index(allow_duplicates=True)
        for part in parts_of_a_page(frame, wide.index.nlevels):
            parts.append(latex_table(part, f"{study}: {_TITLES[metric]}", _TEXT_COLUMNS))
    return "\n\\par\\medskip\n".join(parts)


def _papers_table(table: pd.DataFrame) -> pd.DataFrame:
    """Exactly the paper's columns, and like them without intervals."""
    texts = numbers(table["mean"]).mask(table.metric == "runtime_ms", numbers(table["mean"], ".1f"))
    keys = ["nodes", "injected_pct", "extracted_pct", "kind"]
    wide = spread(table.assign(text=texts), keys, ["metric", "method"], "text").droplevel("kind")
    wide = wide.reindex(columns=list(_PAPERS_COLUMNS), fill_value="–")
    return wide.set_axis([*_PAPERS_COLUMNS.values()], axis=1).rename_axis(index=_KEYS).reset_index()


def _wide(table: pd.DataFrame) -> pd.DataFrame:
    """The index has those keys that tell the rows apart, and the columns a metric and a method."""
    is_needless = {
        "kind": set(table.kind) in ({"global"}, {"noise"}),
        "setting": set(table.setting) == {""},
        "study": table.study.nunique() == 1,
    }
    keys = [key for key in _KEYS if not is_needless.get(key)]
    texts = with_interval(table).mask(table.metric == "runtime_ms", numbers(table["mean"], ".1f"))
    wide = spread(table.assign(text=texts), keys, ["metric", "method"], "text")
    return wide.rename_axis(index=_KEYS)
