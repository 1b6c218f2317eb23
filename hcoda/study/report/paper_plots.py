"""Draws the figures that span studies: the paper's own, the curves, the survey and known cases."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from hcoda.report.colours import GREY, INK
from hcoda.study.claims.effects import BEST
from hcoda.study.claims.judging import DENSE_FROM
from hcoda.study.methods.registry import SHUFFLED
from hcoda.study.metrics import printed
from hcoda.study.metrics.columns import KNOWN_COUNTS, METRICS
from hcoda.study.report.labels import PAPER_GRAPHS, proper_name, title_of
from hcoda.study.report.plots import curve
from hcoda.study.report.style import METHOD_COLOURS, Looks, grid, log_ticks, with_legend
from hcoda.study.results.runs import by_cell
from hcoda.study.results.tables import curves


def sensitivity(runs: pd.DataFrame, sizes: list[int]) -> Figure:
    """OD accuracy against one lambda, with a panel for each of the `sizes`.

    The axes cover all of the runs, so the figures of graphs A and B share theirs.
    """
    table, looks = by_cell(runs, "od"), Looks(runs)
    table = table.assign(x=table.value.astype(float), sd=table.sd.fillna(0))
    figure = Figure((3.8 * len(sizes), 3.2), layout="constrained")
    axes = figure.subplots(1, len(sizes), sharey=True, squeeze=False)[0]
    for axis, nodes in zip(axes, sizes, strict=True):
        for method, line in table[table.nodes == nodes].groupby("method", sort=False):
            curve(axis, line, looks.of(method, [method]) | {"label": proper_name(method)})
        if table.x.min() > 0:
            log_ticks(axis, sorted(set(table.x)))
        axis.set_title(f"Graph {PAPER_GRAPHS[nodes]} ({nodes:,} nodes)")
        axis.set_xlabel(title_of(table.axis.iloc[0]))
    lowest, highest = (table["mean"] - table.sd).min(), (table["mean"] + table.sd).max()
    axes[0].set(ylabel=METRICS["od"], ylim=(max(lowest, 0) - 0.02, min(highest, 1) + 0.02))
    return with_legend(figure)


def tradeoff(panels: list[tuple[str, pd.DataFrame]]) -> Figure:
    """OD against CA accuracy, with a panel for each generator and a curve for each method."""
    figure = Figure((0.4 + 3.8 * len(panels), 3.7), layout="constrained")
    axes = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
    for axis, (name, runs) in zip(axes, panels, strict=True):
        looks, methods = Looks(runs), list(runs.method.unique())
        for method, line in curves(runs).sort_values("scale").groupby("method"):
            look = looks.of(method, methods) | {"label": proper_name(method)}
            bars = {"xerr": line.ca_high - line.ca, "yerr": line.od_high - line.od}
            axis.errorbar(line.ca, line.od, **bars, fmt="none", lw=0.7, alpha=0.35, c=look["color"])
            axis.plot(line.ca, line.od, ls="--" if method == SHUFFLED else "-", **look)
            if method != SHUFFLED:
                _label_scales(axis, line, look["color"], above=method == "hcoda")
        degrees = {graph.get("mean_degree") for graph in runs.graph}
        degree = f" (mean degree {degrees.pop():g})" if len(degrees - {None}) == 1 else ""
        axis.set(title=name.capitalize() + degree, xlabel=METRICS["ca"])
    # The points set the limits, since the bars of a method that is unsteady would dwarf them.
    points = pd.concat([curves(runs) for _, runs in panels])
    limits = [(points[name].min() - 0.04, points[name].max() + 0.04) for name in ("ca", "od")]
    axes[0].set(ylabel=METRICS["od"], xlim=limits[0], ylim=limits[1])
    return with_legend(figure)


def gains(table: pd.DataFrame) -> Figure:
    """A column for each accuracy, and a row each for the best scales and the tuned lambdas."""
    rules = {BEST: "each at its best", "": "at the tuned lambdas"}
    rules = {prefix: words for prefix, words in rules.items() if f"{prefix}od_gain" in table}
    claimed = {"od": printed.corrected_gain(), "ca": printed.CLAIMED_GAINS["ca"]}
    figure = Figure((8, 0.6 + 2.1 * len(rules)), layout="constrained")
    axes = figure.subplots(len(rules), 2, sharex=True, sharey="col", squeeze=False)
    for pair, (prefix, words) in zip(axes, rules.items(), strict=True):
        for axis, metric in zip(pair, claimed, strict=True):
            _ordered_gains(axis, table, f"{prefix}{metric}_gain")
            axis.set_title(f"Gain in {METRICS[metric]}, {words}", loc="left")
            if not prefix:
                axis.axhline(claimed[metric], color=INK, ls="--", lw=1, label="The paper's gain")
                axis.set_xlabel("Generators, by gain")
    return with_legend(figure)


def known_cases(means: pd.DataFrame) -> Figure:
    """A panel for each graph. With no known case, the ranking is the fit's own."""
    figure, axes = grid(len(means), 3, height=2.3)
    lines = {
        "posterior": (["auc", *(f"known_{k}" for k in KNOWN_COUNTS)], METHOD_COLOURS["posterior"]),
        "logistic regression": (["", *(f"logistic_{k}" for k in KNOWN_COUNTS)], GREY),
    }
    for axis, (study, row) in zip(axes, means.iterrows(), strict=True):
        for label, (metrics, colour) in lines.items():
            axis.plot(row.reindex(metrics).to_numpy(), "o-", color=colour, label=label)
        axis.set_xticks(range(len(KNOWN_COUNTS) + 1), [0, *KNOWN_COUNTS])
        axis.set(
            title=study, xlabel="Known cases of each class", ylabel="ROC-AUC", ylim=(0.2, 1.02)
        )
    return with_legend(figure)


def _label_scales(axis: Any, line: pd.DataFrame, colour: str, *, above: bool) -> None:
    """Of the lowest, and of the tuned lambdas. More would crowd each other."""
    for row in line[line.scale.isin((line.scale.min(), 1))].itertuples():
        offset, side = ((5, 3), "left") if above else ((-5, -9), "right")
        axis.annotate(
            f"{row.scale:g}",
            (row.ca, row.od),
            offset,
            textcoords="offset points",
            ha=side,
            c=colour,
        )


def _ordered_gains(axis: Any, table: pd.DataFrame, effect: str) -> None:
    table = table.sort_values(effect, ignore_index=True)
    is_dense = table.get("mean_degree", pd.Series(0, table.index)) >= DENSE_FROM
    for dense, own in table.groupby(is_dense):
        label = f"Mean degree {f'{DENSE_FROM} or more' if dense else f'under {DENSE_FROM}'}"
        colour = METHOD_COLOURS["hcoda"] if dense else "#9CCBE8"
        axis.bar(own.index + 1, own[effect], color=colour, label=label)
    if f"{effect}_low" in table:
        ends = table[f"{effect}_low"], table[f"{effect}_high"]
        axis.vlines(np.arange(len(table)) + 1, *ends, color=INK, lw=0.5)
    axis.axhline(0, color=GREY, lw=0.8)
    axis.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axis.grid(axis="x", visible=False)
