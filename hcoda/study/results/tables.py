"""The CSV tables of an experiment. Each is a grouping of its fits."""

from collections.abc import Iterable

import pandas as pd

from hcoda.study.metrics.columns import METRICS, ROW, TRADEOFF, with_setting
from hcoda.study.results.comparisons import over_cases, ranking
from hcoda.study.results.estimates import Estimate, estimates
from hcoda.study.results.overlaps import carried_over, overlaps
from hcoda.study.results.runs import FACTS, Results, by_cell, cells, having, offers

_RUN_COLUMNS = ["study", "method", "detector", "seed", *ROW, "source"]
_CELL_COLUMNS = ["study", *ROW, "setting", "method"]


def flat_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """runs.csv: every setting of the graph and the method has a column."""
    graph, parameters = (
        pd.DataFrame(runs[name].tolist(), runs.index, dtype=object)
        for name in ("graph", "parameters")
    )
    measured = runs[[*FACTS, *METRICS]].dropna(axis=1, how="all")
    places = runs[["setting", "generator", "check"]]
    # A user's generator or detector may name a setting like one of our columns.
    taken = {*_RUN_COLUMNS, *measured, *places}
    graph = graph.rename(columns=lambda name: f"graph_{name}" if name in taken else name)
    taken |= set(graph)
    parameters = parameters.rename(columns=lambda name: f"method_{name}" if name in taken else name)
    return pd.concat([runs[_RUN_COLUMNS], graph, parameters, measured, places], axis=1)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """summary.csv: a row for each cell and metric."""
    values = runs[["cell", *METRICS]].melt("cell", var_name="metric").dropna()
    table = estimates(values.groupby(["cell", "metric"], sort=False).value).reset_index()
    table = cells(runs)[["cell", *_CELL_COLUMNS]].merge(table, on="cell")
    return table[[*_CELL_COLUMNS, "metric", *Estimate._fields]]


def accuracy(results: Results) -> pd.DataFrame:
    """accuracy.csv: a row for each cell with a truth. Swept settings follow the method."""
    shown = [name for name, study in results.studies.items() if study["in_table"]]
    runs = having(results.of_single_graphs, "injected_pct")
    runs = runs[runs.study.isin(shown)]
    table = cells(runs).set_index("cell")
    is_repeated = table.duplicated([*ROW, "method", "setting"], keep=False)
    names = [
        with_setting(
            row.method, ", ".join(filter(None, [row.setting, f"study={row.study}" * twice]))
        )
        for row, twice in zip(table.itertuples(), is_repeated, strict=True)
    ]
    table = table[ROW].assign(method=names)
    for metric in ("od", "ca", "auc"):
        found = by_cell(runs, metric).set_index("cell")
        table[f"{metric}_mean"], table[f"{metric}_sd"] = found["mean"], found["sd"]
    runtimes = runs.groupby("cell").runtime_ms
    return table.assign(runtime_ms=runtimes.mean().round(1), seeds=runtimes.size())


def curves(runs: pd.DataFrame) -> pd.DataFrame:
    """OD and CA accuracy at each scale of the lambdas: means over the graphs, with intervals."""
    keys = ["study", "generator", "method", "value"]
    per_seed = runs.groupby([*keys, "seed"], sort=False)[["od", "ca"]].mean()
    od, ca = (estimates(per_seed.groupby(keys, sort=False)[metric]) for metric in ("od", "ca"))
    table = pd.DataFrame({"od": od["mean"], "ca": ca["mean"]})
    table = table.assign(od_low=od.low, od_high=od.high, ca_low=ca.low, ca_high=ca.high)
    return table.reset_index().rename(columns={"value": "scale"})


def tradeoff(results: Results) -> pd.DataFrame:
    """tradeoff.csv: the `curves` of the studies that plot them."""
    table = curves(results.of(*results.plotting(TRADEOFF)))
    return table[[*table.columns[1:], "study"]]


def optional_tables(results: Results) -> dict[str, pd.DataFrame]:
    """By file, those that only some studies have."""
    studies = {name: results.of(name) for name in results.studies}
    return {
        "tradeoff.csv": tradeoff(results),
        "overlap.csv": _stacked(
            table
            for name, runs in studies.items()
            for table in (overlaps(runs), carried_over(results, name))
        ),
        "namesakes.csv": _stacked(
            _of_study(name, over_cases(runs))
            for name, runs in studies.items()
            if offers(runs, "placements")
        ),
        "snapshot.csv": _stacked(
            _of_study(name, pd.DataFrame(study["facts"]["venues"]))
            for name, study in results.studies.items()
            if study.get("facts")
        ),
        "ranking.csv": _stacked(
            _of_study(name, ranking(studies[name], study["rank_by"]))
            for name, study in results.studies.items()
            if "rank_by" in study and len(studies[name])
        ),
    }


def _of_study(name: str, table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(study=name)[["study", *table.columns]]


def _stacked(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or [pd.DataFrame()])
