"""The benchmark's tables and ratios, in Markdown."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from hcoda.study.benchmark import release
from hcoda.study.benchmark.measurements import RELEASED, Race
from hcoda.study.benchmark.workloads import MILLION, TEXT_IDS
from hcoda.study.jobs.hardware import hardware

_COLUMNS = {
    "nodes": ("Nodes", ",.0f"),
    "method": ("Method", ""),
    "threads": ("Threads", ".0f"),
    "fit_s": ("Warm fit (s)", ".3f"),
    "iterations": ("Iterations", ".0f"),
    "ns_per_edge_iteration": ("ns an edge and iteration", ",.0f"),
    "fit_peak_mb": ("Peak (MB)", ",.0f"),
    "process_s": ("`hcoda detect` (s)", ".1f"),
    "process_peak_mb": ("Its peak (MB)", ",.0f"),
}

_OF_WORKLOADS = {
    "workload": ("Input", ""),
    "nodes": ("Nodes", ",.0f"),
    "rows": ("Rows", ",.0f"),
    "communities": ("K", ",.0f"),
    "read_s": ("Read (s)", ".1f"),
    "fit_s": ("Fit", ".1f"),
    "report_s": ("Report", ".1f"),
    "write_s": ("Write", ".1f"),
    "command_s": ("All", ".1f"),
    "peak_mb": ("Peak (MB)", ",.0f"),
    "parse_s": ("pyarrow", ".2f"),
    "leiden_s": ("Leiden", ".1f"),
    "forest_s": ("Isolation Forest", ".1f"),
    "pygod_s": ("PyGOD's SCAN", ".1f"),
    "cola_s": ("PyOD's CoLA", ".1f"),
    "dominant_s": ("PyOD's DOMINANT", ".1f"),
}


def summary(table: pd.DataFrame, race: Race | None) -> str:
    lines = [
        "# Benchmark",
        "",
        "{cpu}, {cores} cores, {memory_gb} GB, {system}.".format_map(hardware()),
        "",
        *_table(["Ratio or check", "Value"], [*_of_race(race), *_of_growth(table)]),
        "",
        *_listed(table, _COLUMNS),
        "",
        "![Time and memory against the number of nodes](figures/growth.png)",
    ]
    return "\n".join(lines) + "\n"


def workloads_section(table: pd.DataFrame, notes: list[str]) -> str:
    rows = {row.workload: row for row in table.itertuples()}
    ratios = []
    for name, row in rows.items():
        if smaller := rows.get(name.removesuffix(" × 10") if "×" in name else ""):
            ratios.append([f"{name}: time", _ratio(row.command_s, smaller.command_s, "s")])
            ratios.append([f"{name}: memory", _ratio(row.peak_mb, smaller.peak_mb, "MB")])
    for name in (MILLION, TEXT_IDS):
        if row := rows.get(name):
            for what, seconds in (
                ("read_graph", row.read_graph_s),
                ("hcoda detect", row.command_s),
            ):
                title = f"{name}: `{what}` over pyarrow's parse"
                ratios.append([title, _ratio(seconds, row.parse_s, "s")])
    columns = {name: look for name, look in _OF_WORKLOADS.items() if name in table}
    lines = ["", "## The whole command", "", *_listed(table, columns), ""]
    lines += [f"{note}\n" for note in notes]
    return "\n".join([*lines, *_table(["Ratio", "Value"], ratios), ""])


def release_section(growth: pd.DataFrame, workloads: pd.DataFrame) -> str:
    """Every line of both tables as a ratio to the release, if that was measured."""
    if f"{RELEASED}command_s" not in workloads:
        return ""
    lines = ["", f"## Against the release {release.NAME}", ""]
    lines += ["Each cell is this code over the release, so below 1 is quicker or smaller.", ""]
    lines += _against_release(
        workloads,
        {"workload": "Input"},
        {"command_s": "Time", "peak_mb": "Memory", "read_s": "Reading", "fit_s": "Fit"},
    )
    lines.append("")
    costs = ("fit_s", "fit_peak_mb", "process_s", "process_peak_mb")
    lines += _against_release(
        growth,
        {name: _COLUMNS[name][0] for name in ("nodes", "method", "threads")},
        {name: _COLUMNS[name][0] for name in costs},
    )
    return "\n".join([*lines, ""])


def _against_release(table: pd.DataFrame, keys: dict[str, str], costs: dict[str, str]) -> list[str]:
    def cell(row: dict[Any, Any], name: str) -> str:
        unit = "MB" if name.endswith("_mb") else "s"
        return "" if pd.isna(row[name]) else _ratio(row[name], row[RELEASED + name], unit)

    rows = (
        [*(str(row[key]) for key in keys), *(cell(row, name) for name in costs)]
        for row in table.to_dict("records")
    )
    return _table([*keys.values(), *costs.values()], rows)


def _listed(table: pd.DataFrame, columns: dict[str, tuple[str, str]]) -> list[str]:
    rows = (
        [
            "" if pd.isna(row[name]) else format(row[name], form)
            for name, (_, form) in columns.items()
        ]
        for row in table.to_dict("records")
    )
    return _table([title for title, _ in columns.values()], rows)


def _of_race(race: Race | None) -> Iterator[list[str]]:
    if race is None:
        yield ["The authors' Java program", 'not run; give `--config java="java -cp DIR HCODA"`']
        return
    java, ours, warm = race.java, race.ours, race.warm_fit_seconds
    yield ["Java process over our warm fit", _ratio(java.seconds, warm, "s")]
    yield ["Java process over `hcoda authors`", _ratio(java.seconds, ours.seconds, "s")]
    yield ["Peak memory of `hcoda authors` over Java's", _ratio(ours.peak_mb, java.peak_mb, "MB")]
    yield ["The two flag the same nodes and edges", _yes(race.same_output)]


def _of_growth(table: pd.DataFrame) -> Iterator[list[str]]:
    sweeps = table.dropna(subset="sweep_s")
    for row in sweeps[(sweeps.nodes == sweeps.nodes.max()) & (sweeps.threads == 1)].itertuples():
        title = f"HCODA node sweep over the floor, {row.nodes:,} nodes"
        yield [title, _ratio(1e3 * row.sweep_s, 1e3 * row.floor_s, "ms")]
    for (method, threads), rows in table.groupby(["method", "threads"], sort=False):
        times = rows.set_index("nodes").ns_per_edge_iteration
        if method in ("hcoda", "posterior") and {10**5, 10**6} <= set(times.index):
            title = f"`{method}`, {threads} thread(s): an edge and iteration at 1M nodes over 100k"
            yield [title, _ratio(times[10**6], times[10**5], "ns")]
    same = table.groupby(["method", "nodes"]).scores_digest.nunique().eq(1).all()
    yield ["Every score is identical on 1 and 2 threads", _yes(same)]


def _ratio(top: float, bottom: float, unit: str) -> str:
    return f"{top / bottom:.3g} ({top:.4g} {unit} / {bottom:.4g} {unit})"


def _yes(holds: bool) -> str:
    return "yes" if holds else "**no**"


def _table(titles: list[str], rows: Iterable[list[str]]) -> list[str]:
    return [f"| {' | '.join(cells)} |" for cells in (titles, ["---"] * len(titles), *rows)]
