"""The benchmark's tables and ratios, in Markdown."""

from collections.abc import Iterable, Iterator

import pandas as pd

from hcoda.study.benchmark.measurements import Race
from hcoda.study.experiments.run.hardware import hardware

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


def workloads_section(table: pd.DataFrame) -> str:
    rows = {row.workload: row for row in table.itertuples()}
    ratios = []
    for name, row in rows.items():
        if smaller := rows.get(name.removesuffix(" × 10") if "×" in name else ""):
            ratios.append([f"{name}: time", _ratio(row.command_s, smaller.command_s, "s")])
            ratios.append([f"{name}: memory", _ratio(row.peak_mb, smaller.peak_mb, "MB")])
    if row := rows.get("nodes × 10"):
        ratios.append(
            ["`read_graph` over pyarrow's parse", _ratio(row.read_graph_s, row.parse_s, "s")]
        )
        ratios.append(
            ["`hcoda detect` over pyarrow's parse", _ratio(row.command_s, row.parse_s, "s")]
        )
    columns = {name: look for name, look in _OF_WORKLOADS.items() if name in table}
    lines = ["", "## The whole command", "", *_listed(table, columns), ""]
    return "\n".join([*lines, *_table(["Ratio", "Value"], ratios), ""])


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
    return f"{top / bottom:.3g} ({top:.4g} {unit} / {bottom:.3g} {unit})"


def _yes(holds: bool) -> str:
    return "yes" if holds else "**no**"


def _table(titles: list[str], rows: Iterable[list[str]]) -> list[str]:
    return [f"| {' | '.join(cells)} |" for cells in (titles, ["---"] * len(titles), *rows)]
