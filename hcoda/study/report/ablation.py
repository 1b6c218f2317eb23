"""The signals of the default detector, each alone and left out, over all studies that vary them."""

from collections.abc import Iterator

import pandas as pd

from hcoda.study.methods import ablation
from hcoda.study.report.blocks import Block, Heading, Paragraph, Table, number, numbers
from hcoda.study.results.runs import Results, having

_METRICS = {"auc": "ROC-AUC", "ap": "AP"}
_HOW_TO_READ = (
    "A signal that is left out adds no evidence, but the others may still read the roles, "
    "communities or profile that it finds. A signal that does not apply to a graph, as rows does "
    "not to one that is no log, ties all nodes there and so has a ROC-AUC of 0.5 alone."
)


def headlines(results: Results) -> Iterator[str]:
    for family, runs in _ablated(results).groupby("family", sort=False):
        means = _means(runs).ap
        whole = means[ablation.WHOLE]
        changes = ", ".join(
            f"{signal} {number(means[ablation.left_out(signal)] - whole, '+z.3f')}"
            for signal in ablation.variants()[ablation.WHOLE]
        )
        yield (
            f"{family}: mean average precision is {whole:.3f}. "
            f"Leaving one signal out changes it by: {changes}."
        )


def section(results: Results) -> Iterator[Block]:
    if (runs := _ablated(results)).empty:
        return
    yield Heading("Each signal alone and left out")
    yield Paragraph(_HOW_TO_READ)
    caption = (
        "ROC-AUC and average precision (AP), as means over the graphs of each family. The rows "
        "without a signal give the change from the first row."
    )
    yield Table(caption, _frame(runs, "family"))
    for family, own in runs.groupby("family", sort=False):
        if own.study.nunique() > 1:
            yield Table(f"{family}: the same for each study.", _frame(own, "study"), folded=True)


def _ablated(results: Results) -> pd.DataFrame:
    """The fits of the variants, each with its `signals` and the `family` of its graph."""
    runs = having(results.runs, "auc")
    runs = runs.assign(signals=[swept.get("signals") for swept in runs.swept_parameters])
    runs = runs[runs.study.isin(runs.study[runs.signals.map(str) == ablation.WHOLE])]
    runs = having(runs, "signals")
    return runs.assign(family=list(map(_family, runs.source, runs.kind, runs.graph)))


def _family(source: str, kind: str, settings: dict) -> str:
    if source == "generator":
        return "Generated logs" if "log" in settings else "Generated graphs"
    return "Labelled" if kind == "labelled" else "Planted"


def _means(runs: pd.DataFrame) -> pd.DataFrame:
    """By variant. Each graph counts once, however many seeds it has."""
    by_graph = runs.groupby(["signals", "situation"])[list(_METRICS)].mean()
    return by_graph.groupby("signals").mean().reindex(list(ablation.variants()))


def _frame(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    groups = runs.groupby(by, sort=False)
    means = pd.concat({name: _means(own).rename(columns=_METRICS) for name, own in groups}, axis=1)
    without = list(map(ablation.left_out, ablation.variants()[ablation.WHOLE]))
    changes = numbers(means.loc[without] - means.loc[ablation.WHOLE], "+z.3f")
    frame = pd.concat([numbers(means.drop(without)), changes])
    return frame.rename_axis("Signals").reset_index(col_level=1)
