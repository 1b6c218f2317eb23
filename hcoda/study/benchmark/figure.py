"""How time and memory grow with the graph."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator

from hcoda.study.report.style import METHOD_COLOURS

_PANELS = {
    "fit_s": "Warm fit, K given (s)",
    "process_s": "hcoda detect, CSV to report (s)",
    "fit_peak_mb": "Peak memory of a fit's process (MB)",
}


def draw_growth(table: pd.DataFrame, folder: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    for axes, (column, title) in zip(figure.subplots(1, 3), _PANELS.items(), strict=True):
        for (method, threads), rows in table.groupby(["method", "threads"], sort=False):
            axes.loglog(
                rows.nodes,
                rows[column],
                "o--" if threads == 1 else "o-",
                color=METHOD_COLOURS[method],
                markersize=3,
                label=f"{method}, {threads} thread{'s' * (threads > 1)}",
            )
        axes.set(title=title, xlabel="Nodes, with three edges each")
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(
        *axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    figure.savefig(folder / "growth.png", dpi=130)
    figure.savefig(folder / "growth.pdf", metadata={"CreationDate": None})
