"""What all figures share: matplotlib's settings, each method's colour, panels and the legend."""

import math
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from hcoda.report.colours import GREY, INK, PALETTE
from hcoda.study.methods.registry import SHUFFLED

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
_COLOURED = ["hcoda", "coda", "posterior", "authors", "own-data"]
_COLOURED += ["neighbour-distance", "isolation-forest", "lof", "degree"]
# A built-in method has its colour in every figure of every experiment.
METHOD_COLOURS = dict(zip(_COLOURED, _COLOURS, strict=True)) | {SHUFFLED: GREY}
_OTHER_COLOURS = ("#44AA99", "#AA4499", "#117733", "#CC6677", "#6699CC", "#661100")
_MOST_COLUMNS = 4


class Looks:
    """The colour and the mark of each method of an experiment."""

    def __init__(self, runs: pd.DataFrame) -> None:
        self.detectors = runs.groupby("method", sort=False).detector.last().to_dict()
        self.others = [name for name, own in self.detectors.items() if own not in METHOD_COLOURS]

    def of(self, series: str, all_series: list[str]) -> dict[str, Any]:
        """The colour is the detector's. Its settings in one figure differ by their marks."""
        method = series.partition(" (")[0]
        if (detector := self.detectors[method]) == "oracle":
            return {"color": INK, "marker": "|", "markersize": 9, "zorder": 3}
        if detector in METHOD_COLOURS:
            colour, index = METHOD_COLOURS[detector], [*METHOD_COLOURS].index(detector)
        else:
            index = self.others.index(method)
            colour = _OTHER_COLOURS[index % len(_OTHER_COLOURS)]
        kin = [name for name in all_series if self.detectors[name.partition(" (")[0]] == detector]
        place = kin.index(series)
        look = {"color": colour, "marker": _MARKERS[(index + place // 2) % len(_MARKERS)]}
        return look | ({"markerfacecolor": "white"} if place % 2 else {})


def nth_look(index: int) -> dict[str, Any]:
    """For series that are not methods."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def grid(count: int, columns: int, height: float = 2.7) -> tuple[Figure, list[Any]]:
    columns = min(columns, _MOST_COLUMNS)
    lines = math.ceil(count / columns)
    width = max(5.0, (3.0 if columns > 2 else 3.8) * columns)
    figure = Figure((width, 0.4 + height * lines), layout="constrained")
    return figure, [figure.add_subplot(lines, columns, at + 1) for at in range(count)]


def log_ticks(axis: Any, values: list[float]) -> None:
    axis.set_xscale("log")
    axis.set_xticks(values, [f"{value:,g}" for value in values])
    axis.xaxis.set_minor_locator(NullLocator())


def with_legend(figure: Figure) -> Figure:
    entries: dict[str, Any] = {}
    for axis in figure.axes:
        handles, labels = axis.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        needed = sum(0.6 + 0.065 * len(label) for label in entries)
        fitting = int(figure.get_figwidth() / (0.6 + 0.065 * max(map(len, entries))))
        columns = len(entries) if needed <= figure.get_figwidth() else max(1, fitting)
        figure.legend([*entries.values()], [*entries], loc="outside lower center", ncols=columns)
    return figure
