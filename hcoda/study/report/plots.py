"""Draws the figures of a study."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from hcoda.study.evaluation import printed as paper
from hcoda.study.evaluation.comparisons import over_cases, printed_row
from hcoda.study.evaluation.results import (
    COSTS,
    COUNTS,
    KNOWN_COUNTS,
    METRICS,
    Cell,
    Study,
    describe,
    grouped,
    labelled,
    text_of,
)
from hcoda.study.report.labelled import mean_of
from hcoda.study.report.labels import coordinates, phrase, title_of, varying
from hcoda.writing.style import GREY, INK, PALETTE

STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "grid.color": "#E4E7EB",
    "font.size": 9,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
}
_MARKERS = "osD^vP<X>*"
# Thin lines of the palette's yellow vanish on white.
_COLOURS = [colour for colour in PALETTE if colour != "#F0E442"]
# A built-in method has its colour in every figure of every experiment.
METHOD_COLOURS = dict(
    zip(
        (
            "hcoda",
            "coda",
            "posterior",
            "authors",
            "own-data",
            "neighbour-distance",
            "isolation-forest",
            "lof",
            "degree",
        ),
        _COLOURS,
        strict=True,
    )
)
_OTHER_COLOURS = ("#44AA99", "#AA4499", "#117733", "#CC6677", "#6699CC", "#661100")
_MOST_COLUMNS, _MOST_PANELS = 4, 24
_SMALLEST_BIN = 10
# For a metric that is always 0, which matplotlib would centre among negative ticks.
_UNIT_SCALE = (-0.05, 1.05)


@dataclass(frozen=True)
class Request:
    """`methods` are those of the whole experiment, so that each keeps its colour."""

    study: Study
    metrics: list[str]
    methods: list[str]
    parameter: str

    def look(self, series: str, all_series: list[str]) -> dict[str, Any]:
        """The colour is the method's. Its settings in one figure differ by their marks."""
        method = series.partition(" (")[0]
        if method == "oracle":
            return {"color": INK, "marker": "|", "markersize": 9, "zorder": 3}
        # `hcoda-default` is a setting of `hcoda`.
        kin = {name: self.detectors.get(name.partition(" (")[0], name) for name in all_series}
        others = [name for name in self.methods if name not in METHOD_COLOURS]
        if kin[series] not in METHOD_COLOURS:
            # A user's detector may go by the name of one of ours.
            others += [name for name in self.methods if name in METHOD_COLOURS]
            index = len(METHOD_COLOURS) + others.index(method)
            colour = _OTHER_COLOURS[others.index(method) % len(_OTHER_COLOURS)]
        else:
            colour, index = METHOD_COLOURS[kin[series]], [*METHOD_COLOURS].index(kin[series])
        place = [name for name in all_series if kin[name] == kin[series]].index(series)
        look = {"color": colour, "marker": _MARKERS[(index + place // 2) % len(_MARKERS)]}
        return look | ({"markerfacecolor": "white"} if place % 2 else {})

    @property
    def detectors(self) -> dict[str, str]:
        return {cell.method: cell.runs[0].detector for cell in self.study.cells}


def sweep(request: Request) -> Figure:
    """A panel for each metric and each other setting of the graph, a line for each method."""
    name, cells = request.parameter, request.study.cells
    tied = ("extracted",) if name == "injected" and "extracted" not in varying(cells) else ()
    others = [other for other in varying(cells) if other not in (name, *tied)]
    panels = list(grouped(cells, lambda cell: phrase(cell, others)).items())
    wanted = [(metric, *panel) for metric in request.metrics for panel in panels]
    figure, axes = _grid(min(len(wanted), _MOST_PANELS), len(panels) if panels[1:] else len(wanted))
    if len(wanted) > _MOST_PANELS:
        figure.suptitle(f"The first {_MOST_PANELS} of {len(wanted)} panels")

    def x_of(cell: Cell) -> Any:
        return (coordinates(cell) | cell.swept).get(name)

    def series_of(cell: Cell) -> str:
        rest = {k: v for k, v in cell.runs[0].swept_parameters.items() if k != name}
        return labelled(cell.method, describe(rest))

    all_series = list(grouped(cells, series_of))
    values = [x_of(c) for c in cells if name in c.swept or name in coordinates(c)]
    numeric = all(isinstance(value, Real) for value in values)
    levels: list[Any] = sorted(set(values)) if numeric else [*dict.fromkeys(map(text_of, values))]
    scales: dict[str, Any] = {}
    for axis, (metric, title, members) in zip(axes, wanted, strict=False):
        if (first := scales.setdefault(metric, axis)) is not axis:
            axis.sharey(first)
        for series, line in grouped((c for c in members if c.values(metric)), series_of).items():
            look = request.look(series, all_series) | {"label": series}
            found: list[Any] = [cell.estimate(metric) for cell in line]
            if name not in coordinates(line[0]) | line[0].swept:
                axis.axhline(found[0].mean, color=look["color"], linestyle=":", label=series)
                continue
            places = [x_of(c) if numeric else levels.index(text_of(x_of(c))) for c in line]
            x, mean, sd = np.array(
                sorted((p, e.mean, e.sd) for p, e in zip(places, found, strict=True))
            ).T
            if numeric:
                axis.plot(x, mean, linestyle="--" if series == "oracle" else "-", **look)
                axis.fill_between(x, mean - sd, mean + sd, color=look["color"], alpha=0.15, lw=0)
            else:
                axis.errorbar(x + _dodge(series, all_series), mean, sd, linestyle="none", **look)
        if not numeric:
            axis.set_xticks(range(len(levels)), levels)
        elif levels[0] > 0 and levels[-1] / levels[0] >= 20:
            axis.set_xscale("log")
            axis.set_xticks(levels, [f"{level:,g}" for level in levels])
            axis.xaxis.set_minor_locator(NullLocator())
        axis.set(title=title, xlabel=title_of(name), ylabel=METRICS[metric])
        if _is_always_zero(cells, metric):
            axis.set_ylim(_UNIT_SCALE)
    return _with_legend(figure)


def rows(request: Request, with_printed: bool = False) -> Figure:
    """A panel for each metric, a row for each graph and cut, a mark for each method."""
    cells = request.study.cells
    names = varying(cells) or ["nodes"]
    cells = [cell for cell in cells if any(map(cell.values, request.metrics))] or cells
    situations = {key: at for at, key in enumerate(grouped(cells, lambda cell: cell.situation))}
    variants = grouped(cells, lambda cell: cell.variant)
    height = 1.3 + len(situations) * max(0.3, 0.09 * len(variants))
    figure = Figure((2.6 + 2.9 * len(request.metrics), max(height, 2.2)), layout="constrained")
    axes = figure.subplots(1, len(request.metrics), sharey=True, squeeze=False)[0]
    for axis, metric in zip(axes, request.metrics, strict=True):
        for variant, members in variants.items():
            look, shift = request.look(variant, list(variants)), _dodge(variant, list(variants))
            found = [(cell, value) for cell in members if (value := cell.estimate(metric))]
            if not found:
                continue
            y = [situations[cell.situation] + shift for cell, _ in found]
            _marks(axis, metric, [value for _, value in found], y, look | {"label": variant})
            theirs = [_printed_value(cell, metric) for cell, _ in found]
            if with_printed and not np.isnan(theirs).all():
                hollow = {"linestyle": "none", "markerfacecolor": "none", "markersize": 6}
                axis.plot(theirs, y, label=f"{variant}, printed", **look | hollow)
    labels = {cell.situation: phrase(cell, names) for cell in cells}
    _label_rows(axes, request.metrics, cells, list(labels.values()))
    return _with_legend(figure)


def settings(request: Request) -> Figure:
    """A panel for each metric, a row for each setting of a method, a mark for each graph."""
    cells = request.study.cells
    names, variants = varying(cells) or ["nodes"], list(grouped(cells, lambda cell: cell.variant))
    graphs = grouped(cells, lambda cell: phrase(cell, names))
    size = 2.6 + 2.9 * len(request.metrics), 1.0 + 0.3 * len(variants)
    figure = Figure(size, layout="constrained")
    axes = figure.subplots(1, len(request.metrics), sharey=True, squeeze=False)[0]
    for axis, metric in zip(axes, request.metrics, strict=True):
        for index, (graph, members) in enumerate(graphs.items()):
            if found := [(cell, value) for cell in members if (value := cell.estimate(metric))]:
                shift, look = _dodge(graph, list(graphs)), _look(index) | {"label": graph}
                y = [variants.index(cell.variant) + shift for cell, _ in found]
                _marks(axis, metric, [value for _, value in found], y, look)
    _label_rows(axes, request.metrics, cells, variants)
    return _with_legend(figure)


def _marks(
    axis: Any, metric: str, estimates: list[Any], y: list[float], look: dict[str, Any]
) -> None:
    means, highs = np.array([(each.mean, each.high) for each in estimates]).T
    # With few seeds, a t interval can run beyond the values that are possible.
    most = np.inf if metric in (*COSTS, *COUNTS) else 1
    spread = np.clip([means, most - means], 0, highs - means)
    axis.errorbar(means, y, xerr=spread, linestyle="none", lw=1, **look)


def _label_rows(axes: Any, metrics: list[str], cells: list[Cell], labels: list[str]) -> None:
    for axis, metric in zip(axes, metrics, strict=True):
        for at in range(1, len(labels), 2):
            axis.axhspan(at - 0.5, at + 0.5, color="#F3F5F7", zorder=0)
        axis.set_xlabel(METRICS[metric])
        if _is_always_zero(cells, metric):
            axis.set_xlim(_UNIT_SCALE)
        axis.locator_params(axis="x", nbins=6)
        axis.grid(axis="y", visible=False)
    axes[0].set_yticks(range(len(labels)), labels)
    axes[0].set_ylim(len(labels) - 0.5, -0.5)


def printed(request: Request) -> Figure:
    return rows(request, with_printed=True)


def namesakes(request: Request) -> Figure:
    """A panel for all authors and one for those of like paper counts, and a row for each method."""
    records = sorted(over_cases(request.study), key=lambda record: record["matched_auc"])
    figure = Figure((8.5, 1.0 + 0.28 * len(records)), layout="constrained")
    methods = [record["method"] for record in records]
    axes = figure.subplots(1, 2, sharex=True, sharey=True)
    for axis, metric in zip(axes, ("auc", "matched_auc"), strict=True):
        for row, record in enumerate(records):
            look = request.look(record["method"], methods)
            spread = record[f"{metric}_high"] - record[metric]
            axis.errorbar(record[metric], row, xerr=spread, lw=1, **look)
            if record["method"] == "degree":
                axis.axvline(record[metric], color=look["color"], linestyle=":", lw=1)
        axis.axvline(0.5, color=GREY, lw=1)
        axis.set_xlabel(METRICS[metric])
    axes[0].set_yticks(range(len(records)), methods)
    return figure


def calibration(request: Request) -> Figure:
    """A panel for each method with probabilities, a line for each graph."""
    cells = [cell for cell in request.study.cells if cell.values("reliability")]
    names = varying(cells) or ["nodes"]
    variants = grouped(cells, lambda cell: cell.variant)
    figure, axes = _grid(min(len(variants), _MOST_PANELS), len(variants), height=3.6)
    for axis, (variant, members) in zip(axes, variants.items(), strict=False):
        axis.plot((0, 1), (0, 1), color=GREY, linestyle="--", lw=1)
        for index, cell in enumerate(members):
            bins = np.sum(list(cell.values("reliability").values()), axis=0)
            nodes, expected, true = bins[bins[:, 0] >= _SMALLEST_BIN].T
            axis.plot(expected / nodes, true / nodes, label=phrase(cell, names), **_look(index))
        axis.set(title=variant, xlabel="Stated probability", ylabel="Share of true outliers")
    return _with_legend(figure)


def communities(request: Request) -> Figure:
    """For each method, the share of every venue's authorships that each community holds."""
    case_studies = {k: v for k, v in request.study.case_studies.items() if "communities" in v}
    case_studies = dict(list(case_studies.items())[:8])
    heights = [len(case_study["communities"]) + 1 for case_study in case_studies.values()]
    figure = Figure((8.5, 1.0 + 0.24 * sum(heights) + 0.2 * len(heights)), layout="constrained")
    axes = figure.subplots(len(case_studies), sharex=True, squeeze=False, height_ratios=heights)[
        :, 0
    ]
    for axis, (method, case_study) in zip(axes, case_studies.items(), strict=True):
        papers = np.array([community["papers"] for community in case_study["communities"]])
        shares = papers / np.maximum(papers.sum(axis=0), 1)
        centres = shares @ np.arange(shares.shape[1]) / np.maximum(shares.sum(axis=1), 1e-9)
        order = np.argsort(centres)
        image = axis.pcolormesh(shares[order], cmap="Blues", vmin=0, vmax=1)
        labels = [f"{c['name']} ({c['size']:,} authors)" for c in case_study["communities"]]
        axis.set_yticks(np.arange(len(order)) + 0.5, [labels[at] for at in order])
        axis.set_xticks(np.arange(shares.shape[1]) + 0.5, case_study["venues"], rotation=90)
        axis.set_title(method, loc="left")
        axis.invert_yaxis()
        axis.grid(visible=False)
    figure.colorbar(image, ax=axes, label="Share of the venue's authorships", aspect=35)
    return figure


def known_cases(studies: list[Study]) -> Figure:
    """A panel for each graph. With no known case, the ranking is the fit's own."""
    figure, axes = _grid(len(studies), 3, height=2.3)
    lines = {
        "posterior": (["auc", *(f"known_{k}" for k in KNOWN_COUNTS)], METHOD_COLOURS["posterior"]),
        "logistic regression": (["", *(f"logistic_{k}" for k in KNOWN_COUNTS)], GREY),
    }
    for axis, study in zip(axes, studies, strict=True):
        for label, (metrics, colour) in lines.items():
            values = np.array([mean_of(study, metric) for metric in metrics], float)
            axis.plot(values, "o-", color=colour, label=label)
        axis.set_xticks(range(len(KNOWN_COUNTS) + 1), [0, *KNOWN_COUNTS])
        axis.set(
            title=study.name, xlabel="Known cases of each class", ylabel="ROC-AUC", ylim=(0.2, 1.02)
        )
    return _with_legend(figure)


def _is_always_zero(cells: list[Cell], metric: str) -> bool:
    return {value for cell in cells for value in cell.values(metric).values()} == {0}


def _look(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def _printed_value(cell: Cell, metric: str) -> float:
    row = printed_row(cell)
    value = row and paper.value(row, cell.variant, metric)
    return math.nan if value is None else value


def _dodge(series: str, all_series: list[str]) -> float:
    return 0.8 * ((all_series.index(series) + 0.5) / len(all_series) - 0.5)


def _grid(count: int, columns: int, height: float = 2.7) -> tuple[Figure, list[Any]]:
    columns = min(columns, _MOST_COLUMNS)
    lines = math.ceil(count / columns)
    width = max(5.0, (3.0 if columns > 2 else 3.8) * columns)
    figure = Figure((width, 0.4 + height * lines), layout="constrained")
    return figure, [figure.add_subplot(lines, columns, at + 1) for at in range(count)]


def _with_legend(figure: Figure) -> Figure:
    entries: dict[str, Any] = {}
    for axis in figure.axes:
        handles, labels = axis.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        fitting = int(figure.get_figwidth() / (0.6 + 0.065 * max(map(len, entries))))
        columns = max(1, min(len(entries), fitting))
        figure.legend([*entries.values()], [*entries], loc="outside lower center", ncols=columns)
    return figure
