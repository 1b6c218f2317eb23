"""The tables of a study that has a truth."""

from collections.abc import Iterator

import pandas as pd

from hcoda.study.metrics.columns import COSTS, METRICS
from hcoda.study.report.blocks import (
    ABSENT,
    Block,
    Heading,
    Paragraph,
    Strong,
    Table,
    numbers,
    signed,
    spread,
    with_interval,
)
from hcoda.study.report.labels import key_columns, phrases, varying
from hcoda.study.results.comparisons import contests, not_clearly_worse, paired, ranking
from hcoda.study.results.runs import Results, by_cell, cells, having, offers

_BEST_SHOWN = 10
_SMALLEST_LOSS = 0.0005
_RANKINGS = ("precision", "auc", "ap")
_ACCURACIES = ("od", "ca", *_RANKINGS)
_MOST_PAIRS = 200


def metric_table(runs: pd.DataFrame, metric: str, *, folded: bool) -> Table:
    table = by_cell(runs, metric)
    texts = with_interval(table, ".1f" if metric in COSTS else ".3f")
    caption = f"{METRICS[metric]}: the mean over seeds ± its 95% interval."
    rivals = having(runs[runs.detector != "oracle"], metric)
    best = [
        cell
        for _, alike in rivals.groupby(["situation", "method_setting"])
        if metric in _ACCURACIES and alike.cell.nunique() > 1
        for cell in not_clearly_worse(alike, metric)
    ]
    if best:
        texts = texts.mask(table.cell.isin(best), texts.map(Strong))
        caption += " Bold is not clearly worse than the best, seed by seed."
    keys = key_columns(table, varying(table) or ["nodes"])
    if (table.method_setting != "").any():
        keys["Parameters"] = table.method_setting
    line = table.groupby(["situation", "method_setting"], sort=False).ngroup()
    wide = spread(table.assign(text=texts, line=line), ["line"], ["method"], "text")
    keys = keys.groupby(line).first()
    return Table(caption, pd.concat([keys, wide], axis=1), keys.shape[1], folded=folded)


def pair_table(runs: pd.DataFrame, metrics: list[str]) -> Iterator[Table]:
    variants = runs.variant.nunique()
    if variants * (variants - 1) // 2 > _MOST_PAIRS:
        return
    columns = {
        METRICS[metric]: {pair: signed(gap) for pair, gap in paired(runs, metric).items()}
        for metric in metrics
        if metric in _ACCURACIES and offers(runs, metric)
    }
    if any(columns.values()):
        frame = pd.DataFrame(columns).fillna(ABSENT).rename_axis(["First", "Second"]).reset_index()
        caption = "Any two methods: the first less the second, with a 95% interval paired by seed."
        yield Table(caption, frame, left=2, folded=True)


def ranks_section(results: Results, studies: list[str]) -> Iterator[Block]:
    """By each study's first metric. Studies that compare the same methods by it are pooled."""
    tables = [
        by_cell(results.of(name).query("detector != 'oracle'"), metric).assign(metric=metric)
        for name in studies
        if (metric := results.studies[name]["metrics"][0]) in _ACCURACIES
        if not results.studies[name].keys() & {"rank_by", "family"}
    ]
    rows = []
    if tables := [table for table in tables if len(table)]:
        table = pd.concat(tables, ignore_index=True)
        graphs = table.assign(mean=table["mean"].round(6)).groupby("situation")
        table["rank"] = graphs["mean"].rank(ascending=False)
        table["pool"] = graphs.variant.transform(lambda variants: " ".join(sorted(variants)))
        for (metric, _), pool in table.groupby(["metric", "pool"], sort=False):
            if pool.situation.nunique() > 1 and pool.method.nunique() == pool.variant.nunique() > 1:
                ranks = (
                    pool.groupby("variant", sort=False)["rank"].mean().sort_values(kind="stable")
                )
                listed = ", ".join(f"{name} {rank:.1f}" for name, rank in ranks.items())
                names, count = ", ".join(pool.study.unique()), pool.situation.nunique()
                rows.append([names, METRICS[metric], str(count), listed])
    if rows:
        yield Heading("Mean ranks")
        caption = "Over the graphs on which the same methods ran; 1 is best. No oracle is counted."
        frame = pd.DataFrame(rows, columns=["Studies", "By", "Graphs", "Mean rank"])
        yield Table(caption, frame, left=2, prose=True)


def probability_table(runs: pd.DataFrame, *, folded: bool) -> Iterator[Table]:
    """For the methods that state a probability, give a reason, or choose K themselves."""
    own = runs[runs.ece.notna() | runs.communities_found.notna()]
    if own.empty:
        return

    def column(metric: str, style: str) -> pd.Series:
        return with_interval(by_cell(own, metric).set_index("cell"), style)

    def counted(found: pd.Series) -> str:
        counts = found.value_counts()
        return ", ".join(f"{k:g} in {n} of {len(found)}" for k, n in counts.items())

    leads = contests(runs, "precision", oracle=True)
    columns = {
        "Precision less the oracle's": pd.Series({r.cell: signed(r) for r in leads.itertuples()}),
        "Right reason": column("right_reason", ".1%"),
        "Calibration error": column("ece", ".4f"),
        "Nodes above 0.5": column("above_half", ".2%"),
        "K found": having(own, "communities_found").groupby("cell").communities_found.agg(counted),
    }
    caption = (
        "Probabilities and reasons. The reason is judged on the true outliers that were flagged; "
        "the expected calibration error uses ten equal bins."
    )
    yield _by_variant(caption, own, {k: v for k, v in columns.items() if len(v)}, folded)


def further_tables(runs: pd.DataFrame) -> Iterator[Table]:
    """For logs and for rings: the metrics that only they have."""
    of_logs = [name for name in METRICS if name.startswith("found_")]
    captions = {
        (*of_logs, "busiest"): "The share of each kind that is found, with as many nodes taken as "
        "there are outliers; and the share of the top 1% that is among the busiest 1%.",
        ("groups", "group_recall", "group_purity"): "Unusual groups: how many are listed, and how "
        "well the first ones match the rings.",
    }
    for metrics, caption in captions.items():
        if shown := [name for name in metrics if offers(runs, name)]:
            own = runs.dropna(subset=shown, how="all")
            means = numbers(own.groupby("cell")[shown].mean(), ".2f").rename(columns=METRICS)
            yield _by_variant(caption, own, dict(means.items()), folded=shown == ["groups"])


def ranking_tables(runs: pd.DataFrame, rank_by: str) -> Iterator[Table]:
    by_distance = rank_by == "printed_coda"
    what = "distance from the printed CODA columns" if by_distance else "accuracy over all rows"
    for method, own in ranking(runs, rank_by).groupby("method", sort=False):
        frame = (
            own[["rank", "setting"]].astype(str).join(numbers(own[["od", "ca", "score"]], ".4f"))
        )
        frame.columns = ["Rank", "Setting", "OD", "CA", "Mean"]
        caption = f"{method}: the best of {len(own)} settings, by mean {what}."
        yield Table(caption, frame.head(_BEST_SHOWN), left=2)


def losses_section(results: Results, studies: list[str]) -> Iterator[Block]:
    """Every graph on which a method other than the oracle is ahead of `posterior`."""
    tables = []
    for name in studies:
        runs = results.of(name)
        for metric in results.studies[name]["metrics"] if "posterior" in {*runs.detector} else ():
            if metric in ("od", *_RANKINGS) and len(own := contests(runs, metric, oracle=False)):
                graphs = phrases(own, varying(runs) or ["nodes"])
                tables.append(own.assign(place=graphs, metric=METRICS[metric]))
    if not tables:
        return
    held = pd.concat(tables, ignore_index=True)
    lost = held[held["mean"] <= -_SMALLEST_LOSS].sort_values("mean")
    yield Heading("Where posterior loses")
    yield Paragraph(
        f"Of {len(held)} comparisons, one for each graph and metric, another method is ahead in "
        f"{len(lost)}; in {(lost.high < 0).sum()} of those the whole interval is below zero. "
        "The oracle is not counted."
    )
    if len(lost):
        titles = {"study": "Study", "place": "Graph", "metric": "Metric", "variant": "Method"}
        frame = lost[[*titles, "rival"]].rename(columns=titles | {"rival": "Ahead of it"})
        frame["Difference"] = list(map(signed, lost.itertuples()))
        caption = "posterior less the best other method, with a 95% interval paired by seed."
        yield Table(caption, frame, left=5)


def _by_variant(
    caption: str, runs: pd.DataFrame, columns: dict[str, pd.Series], folded: bool
) -> Table:
    """A row for each cell. `columns` are by cell."""
    table = cells(runs).set_index("cell")
    keys = key_columns(table, varying(table)).assign(Method=table.variant)
    frame = keys.assign(**columns).fillna(ABSENT)
    return Table(caption, frame, keys.shape[1], folded=folded)
