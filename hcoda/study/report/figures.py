"""Which figures an experiment has. Listing them does not import matplotlib."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from hcoda.study.claims.synthetic import generator_name
from hcoda.study.metrics.columns import TRADEOFF
from hcoda.study.report import labelled, paper, survey
from hcoda.study.report.blocks import Figure
from hcoda.study.report.case_studies import case_studies
from hcoda.study.report.labels import PAPER_GRAPHS, title_of
from hcoda.study.results.runs import Record, Results, having, offers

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
    """`draw` names a function that takes the `arguments`.

    A figure of a `study` is drawn by `plots`, and one of the whole experiment by `paper_plots`.
    """

    figure: Figure
    draw: str
    arguments: tuple[Any, ...] = ()
    study: str = ""

    @property
    def is_papers(self) -> bool:
        return self.draw == "sensitivity"


def planned_figures(results: Results) -> list[Planned]:
    planned = list(_of_experiment(results))
    for name, study in results.studies.items():
        for each in () if "family" in study else _of_study(results, study):
            file = "-".join(filter(None, [name, each.figure.name]))
            while any(file == other.figure.name for other in planned):
                file += "_"
            planned.append(replace(each, figure=replace(each.figure, name=file), study=name))
    return planned


def is_beside_printed(results: Results, study: str) -> bool:
    return results.compare_with_paper and study in ("accuracy", "fitted")


def shown_metrics(study: Record, runs: pd.DataFrame) -> list[str]:
    """Those that the study asks for, or what there is where it has no truth for them."""
    for metrics in (study["metrics"], ("ca", "isolated", "runtime_ms")):
        if offered := [metric for metric in metrics if offers(runs, metric)]:
            return offered
    return []


def save_figures(results: Results, folder: Path) -> None:
    """Each figure as PDF and PNG."""
    import matplotlib

    from hcoda.study.report import paper_plots, plots, style

    with matplotlib.rc_context(style.STYLE):
        for planned in planned_figures(results):
            if study := results.studies.get(planned.study):
                runs = results.of(planned.study)
                request = plots.Request(runs, shown_metrics(study, runs), style.Looks(results.runs))
                figure = getattr(plots, planned.draw)(request, *planned.arguments)
            else:
                figure = getattr(paper_plots, planned.draw)(*planned.arguments)
            figure.savefig(folder / f"{planned.figure.name}.png", dpi=130)
            # The layout is settled now, and working it out again would double the time.
            figure.set_layout_engine("none")
            figure.savefig(folder / f"{planned.figure.name}.pdf", metadata={"CreationDate": None})


def _of_experiment(results: Results) -> Iterator[Planned]:
    if studies := results.plotting(TRADEOFF):
        panels = [(generator_name(results, name), results.of(name)) for name in studies]
        yield Planned(paper.CURVES, "tradeoff", (panels,))
    if results.compare_with_paper:
        yield from _of_paper(results)
    if (results.effects or results.compare_with_paper) and len(table := survey.admitted(results)):
        yield Planned(survey.GAINS, "gains", (table,))
    if len(runs := labelled.with_known_cases(results)):
        yield Planned(labelled.CURVE, "known_cases", (labelled.of_posterior(runs),))


def _of_paper(results: Results) -> Iterator[Planned]:
    for name, (parameter, sizes, extracted) in _PAPER_FIGURES.items():
        runs = having(results.of(parameter), "od")
        runs = runs[(runs.axis == parameter) & (runs.graph_setting == "")]
        runs = runs[(runs.injected_pct == 10) & (runs.extracted_pct == extracted)]
        if shown := [nodes for nodes in sizes if nodes in set(runs.nodes)]:
            graphs = " and ".join(f"graph {PAPER_GRAPHS[nodes]}" for nodes in shown)
            caption = (
                f"Sensitivity to {title_of(parameter)} on {graphs}, "
                f"with 10% injected and {extracted}% extracted."
            )
            figure = Figure(name, caption, is_small=len(shown) == 1)
            yield Planned(figure, "sensitivity", (runs[runs.nodes.isin(PAPER_GRAPHS)], shown))


def _of_study(results: Results, study: Record) -> Iterator[Planned]:
    """Each figure's name is what follows the study's."""
    if (runs := results.of(study["name"])).empty:
        return
    if offers(runs, "matched_auc"):
        caption = "ROC-AUC, with its 95% interval over the shared names."
        yield Planned(Figure("", caption), "namesakes")
        return
    for name in (name for name in study["plot"] if name != TRADEOFF):
        caption = f"Against {title_of(name)}: the mean over seeds, ± one standard deviation."
        yield Planned(Figure(name if len(study["plot"]) > 1 else "", caption), "sweep", (name,))
    is_plain = not (study["plot"] or study.keys() & {"rank_by", "known_draws"})
    is_plain = is_plain and offers(runs, "injected_pct")
    if is_plain and runs.situation.nunique() <= _MOST_ROWS:
        caption = "The mean over seeds, with its 95% interval."
        if runs.variant.nunique() > _MOST_SETTINGS * runs.method.nunique():
            yield Planned(Figure("", caption), "settings")
            return
        with_printed = is_beside_printed(results, study["name"])
        caption += " Hollow marks are the printed values." * with_printed
        yield Planned(Figure("", caption), "rows", (with_printed,))
    calibrated = having(runs, "ece")
    outliers = (calibrated.nodes * calibrated.injected_pct / 100).sum()
    if is_plain and outliers >= _OUTLIERS_TO_CALIBRATE:
        caption = (
            "Calibration: the share of true outliers among nodes with a similar probability, all "
            "seeds pooled. Points on the diagonal are calibrated; bins of under 10 are left out."
        )
        yield Planned(Figure("calibration", caption), "calibration")
    if any("communities" in case_study for case_study in case_studies(runs).values()):
        caption = "Communities by venue: how the authorships of each venue divide among them."
        yield Planned(Figure("communities", caption), "communities")
