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


def summary(table: pd.DataFrame, race: Race | None) -> str:
    lines = [
        "# Benchmark",
        "",
        "{cpu}, {cores} cores, {memory_gb} GB, {system}.".format_map(hardware()),
        "",
        *_table(["Ratio or check", "Value"], [*_of_race(race), *_of_growth(table)]),
        "",
        *_table(
            [title for title, _ in _COLUMNS.values()],
            (
                [
                    "" if pd.isna(row[name]) else format(row[name], form)
                    for name, (_, form) in _COLUMNS.items()
                ]
                for row in table.to_dict("records")
            ),
        ),
        "",
        "![Time and memory against the number of nodes](figures/growth.png)",
    ]
    return "\n".join(lines) + "\n"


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
