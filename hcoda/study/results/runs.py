"""The one table of an experiment, with a row for each fit. All that is published comes from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from hcoda.study.metrics.columns import METRICS, ROW, describe, with_setting
from hcoda.study.results.estimates import estimates

Record = dict[str, Any]

# Facts of a fit that runs.csv has beside the metrics.
FACTS = ["edges", "converged", "collapsed", "iterations"]
# Each of these columns holds a mapping: all settings, those that the study varies, or those tuned.
_SETTINGS = ["graph", "parameters", "swept_graph", "swept_parameters", "tuned"]
# These hold lists and records, for figures and overlaps. runs.csv leaves them out.
_DETAILS = ["flagged", "named", "case_study", "reliability", "placements", "matched_placements"]
_NAMING = ["study", "method", "detector", "seed", *ROW, "source", "generator", "check"]


@dataclass(frozen=True)
class Results:
    """
    Attributes
    ----------
    studies : by name, the keys that say how each is shown, and `skipped` for one that was not run
    runs : as `runs_table` makes it
    generators : those that a study of a family drew, with their settings and lambdas
    effects : what this run measured on each of those that was admitted
    survey : what is quoted from an earlier survey: its `commit`, `claims` and `generators`
    """

    name: str
    config: Record
    studies: dict[str, Record]
    runs: pd.DataFrame
    generators: list[Record] = field(default_factory=list)
    effects: list[Record] = field(default_factory=list)
    survey: Record | None = None

    @property
    def compare_with_paper(self) -> bool:
        return self.config.get("compare_with_paper", False)

    @property
    def of_families(self) -> pd.DataFrame:
        return self.runs[self.runs.source == "readings"]

    @property
    def of_single_graphs(self) -> pd.DataFrame:
        return self.runs[self.runs.source != "readings"]

    def of(self, *studies: str) -> pd.DataFrame:
        return self.runs[self.runs.study.isin(studies)]

    def plotting(self, name: str) -> list[str]:
        """The studies that have this under `plot`."""
        return [study["name"] for study in self.studies.values() if name in study["plot"]]


def runs_table(records: Iterable[Record]) -> pd.DataFrame:
    """The fits, with a column for every metric, and these to group them by:

    setting : the swept settings of the graph and the method, as text
    variant : the method, with its swept parameters
    situation : equal for fits on the same graphs with the same cut
    cell : equal for fits that differ in their seed alone
    axis, value : the name and value of the swept parameter, where there is exactly one
    """
    columns = [*_NAMING, *_SETTINGS, *FACTS, *METRICS, *_DETAILS]
    derived = ["setting", "variant", "graph_setting", "method_setting", "axis", "value"]
    runs = pd.DataFrame(list(map(_completed, records)), columns=[*columns, *derived])
    runs = runs.astype(dict.fromkeys(["injected_pct", "extracted_pct", *FACTS, *METRICS], float))

    def numbered(*keys: str) -> pd.Series:
        return runs.groupby(list(keys), sort=False, dropna=False).ngroup()

    situation = ("study", "generator", "check", *ROW, "graph_setting")
    return runs.assign(situation=numbered(*situation), cell=numbered(*situation, "variant"))


def _completed(record: Record) -> Record:
    record = {name: {} for name in _SETTINGS} | {"check": ""} | record
    swept = record["swept_parameters"]
    axis, value = next(iter(swept.items())) if len(swept) == 1 else ("", None)
    return record | {
        "setting": describe(record["swept_graph"] | swept),
        "variant": with_setting(record["method"], describe(swept)),
        "graph_setting": describe(record["swept_graph"]),
        "method_setting": describe(swept),
        "axis": axis,
        "value": value,
    }


def having(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    return runs[runs[column].notna()]


def offers(runs: pd.DataFrame, column: str) -> bool:
    return bool(runs[column].notna().any())


def cells(runs: pd.DataFrame) -> pd.DataFrame:
    """The first seed's row of each cell."""
    return runs.drop_duplicates("cell")


def by_cell(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The `cells` that have the metric, with the columns of its `Estimate` over their seeds."""
    runs = having(runs, metric)
    return cells(runs).join(estimates(runs.groupby("cell")[metric]), on="cell")


def by_seed(runs: pd.DataFrame, metric: str, *keys: str) -> pd.DataFrame:
    """The metric's mean, with a row for each value of the keys and a column for each seed."""
    values = runs[[*keys, "seed", metric]].dropna(subset=metric)
    means = values.groupby([*keys, "seed"], sort=False)[metric].mean()
    return means.unstack("seed").reindex(means.index.droplevel("seed").unique())
