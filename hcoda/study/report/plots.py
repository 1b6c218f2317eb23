"""Draws the figures of one study."""

from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hcoda.report.colours import GREY
from hcoda.study.metrics import printed
from hcoda.study.metrics.columns import COSTS, COUNTS, METRICS, describe, text_of, with_setting
from hcoda.study.report.case_studies import case_studies
from hcoda.study.report.labels import coordinates, phrases, proper_name, title_of, varying
from hcoda.study.report.style import Looks, grid, log_ticks, nth_look, with_legend
from hcoda.study.results.comparisons import CUT, in_printed_rows, over_cases
from hcoda.study.results.runs import by_cell, having

_MOST_PANELS = 24
_SMALLEST_BIN = 10
# For a metric that is always 0, which matplotlib would centre among negative ticks.
_UNIT_SCALE = (-0.05, 1.05)


class Request(NamedTuple):
    runs: pd.DataFrame
    metrics: list[str]
    looks: Looks


def sweep(request: Request, name: str) -> Figure:
    """A panel for each metric and each other setting of the graph, a line for each method."""
    runs, names = request.runs, varying(request.runs)
    tied = ("extracted",) if name == "injected" and "extracted" not in names else ()
    of_method = [swept.get(name) for swept in runs.swept_parameters]
    others = [{k: v for k, v in swept.items() if k != name} for swept in runs.swept_parameters]
    runs = runs.assign(
        x=coordinates(runs).get(name, pd.Series(of_method, runs.index, object)),
        panel=phrases(runs, [other for other in names if other not in (name, *tied)]),
        series=list(map(with_setting, runs.method, map(describe, others))),
    )
    values, all_series = runs.x.dropna(), list(runs.series.unique())
    is_numeric = all(isinstance(value, Real) for value in values)
    levels: list[Any] = sorted(set(values)) if is_numeric else list(values.map(text_of).unique())
    panels = list(runs.groupby("panel", sort=False))
    wanted = [(metric, *panel) for metric in request.metrics for panel in panels]
    figure, axes = grid(min(len(wanted), _MOST_PANELS), len(panels) if panels[1:] else len(wanted))
    if len(wanted) > _MOST_PANELS:
        figure.suptitle(f"The first {_MOST_PANELS} of {len(wanted)} panels")
    scales: dict[str, Any] = {}
    for axis, (metric, title, members) in zip(axes, wanted, strict=False):
        if (first := scales.setdefault(metric, axis)) is not axis:
            axis.sharey(first)
        for series, line in by_cell(members, metric).groupby("series", sort=False):
            look = request.looks.of(series, all_series) | {"label": proper_name(series)}
            if line.x.isna().all():
                axis.axhline(line["mean"].iloc[0], color=look["color"], ls=":", label=look["label"])
            elif is_numeric:
                curve(
                    axis,
                    line.astype({"x": float}),
                    look | {"ls": "--" if series == "oracle" else "-"},
                )
            else:
                x = line.x.map(text_of).map(levels.index) + _dodge(series, all_series)
                axis.errorbar(x, line["mean"], line.sd, linestyle="none", **look)
        if not is_numeric:
            axis.set_xticks(range(len(levels)), levels)
        elif levels[0] > 0 and levels[-1] / levels[0] >= 20:
            log_ticks(axis, levels)
        axis.set(title=title, xlabel=title_of(name), ylabel=METRICS[metric])
        if _is_always_zero(runs, metric):
            axis.set_ylim(_UNIT_SCALE)
    return with_legend(figure)


def curve(axis: Any, line: pd.DataFrame, look: dict[str, Any]) -> None:
    """The estimates against their `x`, in a band of one standard deviation."""
    line = line.sort_values("x")
    axis.plot(line.x, line["mean"], **look)
    band = line["mean"] - line.sd, line["mean"] + line.sd
    axis.fill_between(line.x, *band, color=look["color"], alpha=0.15, lw=0)


def rows(request: Request, with_printed: bool = False) -> Figure:
    """A panel for each metric, a row for each graph and cut, a mark for each method."""
    runs = request.runs.dropna(subset=request.metrics, how="all")
    runs = runs.assign(y=pd.factorize(runs.situation)[0])
    labels = phrases(runs, varying(runs) or ["nodes"]).groupby(runs.y).first()
    variants = list(runs.variant.unique())
    height = 1.3 + len(labels) * max(0.3, 0.09 * len(variants))
    figure, axes = _rows_of(request, list(labels), max(height, 2.2))
    for axis, metric in zip(axes, request.metrics, strict=True):
        for variant, table in by_cell(runs, metric).groupby("variant", sort=False):
            look, shift = request.looks.of(variant, variants), _dodge(variant, variants)
            _marks(axis, metric, table, table.y + shift, look | {"label": proper_name(variant)})
            if with_printed and variant in ("coda", "hcoda") and metric in ("od", "ca"):
                table = in_printed_rows(table)
                cuts = table[CUT].itertuples(index=False, name=None)
                theirs = np.array([printed.value(row, variant, metric) for row in cuts], float)
                look |= {"linestyle": "none", "markerfacecolor": "none", "markersize": 6}
                axis.plot(theirs, table.y + shift, label=f"{proper_name(variant)}, printed", **look)
    return with_legend(figure)


def settings(request: Request) -> Figure:
    """A panel for each metric, a row for each setting of a method, a mark for each graph."""
    runs = request.runs
    runs = runs.assign(
        y=pd.factorize(runs.variant)[0], series=phrases(runs, varying(runs) or ["nodes"])
    )
    variants, graphs = list(runs.variant.unique()), list(runs.series.unique())
    figure, axes = _rows_of(request, variants, 1.0 + 0.3 * len(variants))
    for axis, metric in zip(axes, request.metrics, strict=True):
        for graph, table in by_cell(runs, metric).groupby("series", sort=False):
            look = nth_look(graphs.index(graph)) | {"label": graph}
            _marks(axis, metric, table, table.y + _dodge(graph, graphs), look)
    return with_legend(figure)


def namesakes(request: Request) -> Figure:
    """A panel for all authors and one for those of like paper counts, and a row for each method."""
    table = over_cases(request.runs).sort_values("matched_auc", ignore_index=True)
    figure = Figure((8.5, 1.0 + 0.28 * len(table)), layout="constrained")
    axes = figure.subplots(1, 2, sharex=True, sharey=True)
    for axis, metric in zip(axes, ("auc", "matched_auc"), strict=True):
        for at, row in table.iterrows():
            look = request.looks.of(row.method, list(table.method))
            axis.errorbar(row[metric], at, xerr=row[f"{metric}_high"] - row[metric], lw=1, **look)
            if row.method == "degree":
                axis.axvline(row[metric], color=look["color"], linestyle=":", lw=1)
        axis.axvline(0.5, color=GREY, lw=1)
        axis.set_xlabel(METRICS[metric])
    axes[0].set_yticks(table.index, table.method.map(proper_name))
    return figure


def calibration(request: Request) -> Figure:
    """A panel for each method with probabilities, a line for each graph."""
    runs = having(request.runs, "reliability")
    runs = runs.assign(series=phrases(runs, varying(runs) or ["nodes"]))
    variants = runs.groupby("variant", sort=False)
    figure, axes = grid(min(len(variants), _MOST_PANELS), len(variants), height=3.6)
    for axis, (variant, members) in zip(axes, variants, strict=False):
        axis.plot((0, 1), (0, 1), color=GREY, linestyle="--", lw=1)
        for index, (graph, own) in enumerate(members.groupby("series", sort=False)):
            bins = np.sum(own.reliability.tolist(), axis=0)
            nodes, expected, true = bins[bins[:, 0] >= _SMALLEST_BIN].T
            axis.plot(expected / nodes, true / nodes, label=graph, **nth_look(index))
        axis.set(title=variant, xlabel="Stated probability", ylabel="Share of true outliers")
    return with_legend(figure)


def communities(request: Request) -> Figure:
    """For each method, the share of every venue's authorships that each community holds."""
    shown = [item for item in case_studies(request.runs).items() if "communities" in item[1]][:8]
    heights = [len(case_study["communities"]) + 1 for _, case_study in shown]
    figure = Figure((8.5, 1.0 + 0.24 * sum(heights) + 0.2 * len(heights)), layout="constrained")
    axes = figure.subplots(len(shown), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axis, (method, case_study) in zip(axes, shown, strict=True):
        papers = np.array([community["papers"] for community in case_study["communities"]])
        shares = papers / np.maximum(papers.sum(axis=0), 1)
        centres = shares @ np.arange(shares.shape[1]) / np.maximum(shares.sum(axis=1), 1e-9)
        order = np.argsort(centres)
        image = axis.pcolormesh(shares[order], cmap="Blues", vmin=0, vmax=1)
        labels = [f"{c['name']} ({c['size']:,} authors)" for c in case_study["communities"]]
        axis.set_yticks(np.arange(len(order)) + 0.5, [labels[at] for at in order])
        axis.set_xticks(np.arange(shares.shape[1]) + 0.5, case_study["venues"], rotation=90)
        axis.set_title(proper_name(method), loc="left")
        axis.invert_yaxis()
        axis.grid(visible=False)
    figure.colorbar(image, ax=axes, label="Share of the venue's authorships", aspect=35)
    return figure


def _rows_of(request: Request, labels: list[str], height: float) -> tuple[Figure, Any]:
    """A panel for each metric, with a stripe for each label."""
    figure = Figure((2.6 + 2.9 * len(request.metrics), height), layout="constrained")
    axes = figure.subplots(1, len(request.metrics), sharey=True, squeeze=False)[0]
    for axis, metric in zip(axes, request.metrics, strict=True):
        for at in range(1, len(labels), 2):
            axis.axhspan(at - 0.5, at + 0.5, color="#F3F5F7", zorder=0)
        axis.set_xlabel(METRICS[metric])
        if _is_always_zero(request.runs, metric):
            axis.set_xlim(_UNIT_SCALE)
        axis.locator_params(axis="x", nbins=6)
        axis.grid(axis="y", visible=False)
    axes[0].set_yticks(range(len(labels)), labels)
    axes[0].set_ylim(len(labels) - 0.5, -0.5)
    return figure, axes


def _marks(axis: Any, metric: str, table: pd.DataFrame, y: pd.Series, look: dict[str, Any]) -> None:
    means, highs = table["mean"].to_numpy(), table.high.to_numpy()
    # With few seeds, a t interval can run beyond the values that are possible.
    most = np.inf if metric in (*COSTS, *COUNTS) else 1
    spread = np.clip([means, most - means], 0, highs - means)
    axis.errorbar(means, y, xerr=spread, linestyle="none", lw=1, **look)


def _is_always_zero(runs: pd.DataFrame, metric: str) -> bool:
    return set(runs[metric].dropna()) == {0}


def _dodge(series: str, all_series: list[str]) -> float:
    return 0.8 * ((all_series.index(series) + 0.5) / len(all_series) - 0.5)
