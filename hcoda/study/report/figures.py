"""Which figures an experiment has. Listing them does not import matplotlib."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hcoda.study.evaluation.results import Cell, Results, Study
from hcoda.study.report import labelled
from hcoda.study.report.blocks import Figure
from hcoda.study.report.labels import PAPER_GRAPHS, title_of

# The paper's three figures: the lambda, the sizes of graph, and the percentage extracted.
_PAPER_FIGURES = {
    "paper-lambda3": ("lambda3", (1000, 10000), 10),
    "paper-lambda1-a": ("lambda1", (1000,), 1),
    "paper-lambda1-b": ("lambda1", (10000,), 1),
}
_MOST_ROWS = 40
# With more settings of each method, as in an ablation, marks of one colour cannot be told apart.
_MOST_SETTINGS = 6
_OUTLIERS_TO_CALIBRATE = 100


@dataclass(frozen=True)
class Planned:
    """`kind` names a function of `plots`; `parameter` is the axis of a sweep."""

    figure: Figure
    study: str
    kind: str
    parameter: str = ""


def planned_figures(results: Results) -> list[Planned]:
    planned = list(_of_paper(results)) if results.compare_with_paper else []
    for study in results.studies.values():
        for suffix, caption, kind, parameter in _of_study(study, is_beside_printed(results, study)):
            name = f"{study.name}-{suffix}" if suffix else study.name
            while any(name == other.figure.name for other in planned):
                name += "_"
            planned.append(Planned(Figure(name, caption), study.name, kind, parameter))
    if labelled.studies_of(results):
        planned.append(Planned(labelled.CURVE, "", "known_cases"))
    return planned


def is_beside_printed(results: Results, study: Study) -> bool:
    return results.compare_with_paper and study.name in ("accuracy", "fitted")


def shown_metrics(study: Study) -> list[str]:
    """Those that the study asks for, or what there is where it has no truth for them."""
    for metrics in (study.metrics, ("ca", "isolated", "runtime_ms")):
        if offered := [metric for metric in metrics if study.offers(metric)]:
            return offered
    return []


def _of_paper(results: Results) -> Iterator[Planned]:
    for name, (parameter, sizes, extracted) in _PAPER_FIGURES.items():
        if parameter in results.studies and _cells_of_paper_figure(
            results.studies[parameter], name
        ):
            graphs = " and ".join(f"graph {PAPER_GRAPHS[n]} ({n:,} nodes)" for n in sizes)
            caption = (
                f"Sensitivity of {title_of(parameter)} on {graphs}, "
                f"with 10% injected and {extracted}% extracted."
            )
            yield Planned(Figure(name, caption, is_small=True), parameter, "paper", parameter)


def _cells_of_paper_figure(study: Study, name: str) -> list[Cell]:
    parameter, sizes, extracted = _PAPER_FIGURES[name]
    return [
        cell
        for cell in study.cells
        if list(cell.swept) == [parameter] and cell.values("od")
        if cell.row.nodes in sizes and cell.row[2:] == (10, extracted)
    ]


def _of_study(study: Study, with_printed: bool) -> list[tuple[str, str, str, str]]:
    figures = []
    if study.admitted:
        caption = (
            "HCODA's gain on CODA in each admitted reading, in order, with its 95% interval. "
            "Under each are its settings, darker for higher or for yes, with their rank "
            "correlation with the gain."
        )
        figures.append(("", caption, "readings", ""))
    if study.offers("matched_auc"):
        return [("", "ROC-AUC, with its 95% interval over the shared names.", "namesakes", "")]
    for name in study.plot if study.runs else ():
        caption = f"Against {title_of(name)}: the mean over seeds, ± one standard deviation."
        figures.append((name if len(study.plot) > 1 else "", caption, "sweep", name))
    is_plain = not (study.plot or study.rank_by or study.known_draws) and study.has_truth
    if is_plain and 0 < len({cell.situation for cell in study.cells}) <= _MOST_ROWS:
        caption = "The mean over seeds, with its 95% interval."
        variants = {(cell.method, cell.variant) for cell in study.cells}
        if len(variants) > _MOST_SETTINGS * len(dict(variants)):
            return [*figures, ("", caption, "settings", "")]
        if with_printed:
            figures.append(("", f"{caption} Hollow marks are the printed values.", "printed", ""))
        else:
            figures.append(("", caption, "rows", ""))
    outliers = sum(
        run.row.nodes * (run.row.injected_pct or 0) / 100
        for run in study.runs
        if "ece" in run.measured
    )
    if is_plain and outliers >= _OUTLIERS_TO_CALIBRATE:
        caption = (
            "Calibration: the share of true outliers among nodes with a similar probability, all "
            "seeds pooled. Points on the diagonal are calibrated; bins of under 10 are left out."
        )
        figures.append(("calibration", caption, "calibration", ""))
    if any("communities" in case_study for case_study in study.case_studies.values()):
        caption = "Communities by venue: how the authorships of each venue divide among them."
        figures.append(("communities", caption, "communities", ""))
    return figures


def save_figures(results: Results, folder: Path) -> None:
    """Each figure as PDF and PNG."""
    import matplotlib

    from hcoda.study.report import plots
    from hcoda.study.report.readings_plot import draw_readings
    from hcoda.study.report.sensitivity_plot import draw_sensitivity

    methods = dict.fromkeys(cell.method for s in results.studies.values() for cell in s.cells)
    with matplotlib.rc_context(plots.STYLE):
        for planned in planned_figures(results):
            if (study := results.studies.get(planned.study)) is None:
                figure = plots.known_cases(labelled.studies_of(results))
            elif planned.kind == "readings":
                figure = draw_readings(study)
            elif planned.kind == "paper":
                cells = _cells_of_paper_figure(study, planned.figure.name)
                figure = draw_sensitivity(cells, planned.parameter)
            else:
                request = plots.Request(
                    study, shown_metrics(study), list(methods), planned.parameter
                )
                figure = getattr(plots, planned.kind)(request)
            figure.savefig(folder / f"{planned.figure.name}.png", dpi=130)
            # The layout is settled now, and working it out again would double the time.
            figure.set_layout_engine("none")
            figure.savefig(folder / f"{planned.figure.name}.pdf", metadata={"CreationDate": None})
