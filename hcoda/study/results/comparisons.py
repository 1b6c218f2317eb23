"""One method against the printed table, against its rivals, or against its other settings."""

from itertools import combinations

import numpy as np
import pandas as pd

from hcoda.study.metrics import printed
from hcoda.study.results.estimates import Estimate, estimate
from hcoda.study.results.runs import by_cell, by_seed, cells, having
from hcoda.synthetic.settings import RANDOM_KINDS

CUT = ["nodes", "injected_pct", "extracted_pct"]


def in_printed_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """The fits whose size, shares and kind of outlier are those of a row of the paper's table."""
    is_printed = pd.MultiIndex.from_frame(runs[CUT]).isin(list(printed.table()))
    return runs[is_printed & runs.kind.isin(RANDOM_KINDS)]


def distance_to_printed(runs: pd.DataFrame, method: str, metric: str) -> float:
    """The mean absolute difference from `method`'s printed column, the misprint left out."""
    ours = by_cell(in_printed_rows(runs), metric)
    rows = ours[CUT].itertuples(index=False, name=None)
    theirs = np.array([printed.value(row, method, metric) for row in rows], float)
    return (ours["mean"] - theirs).abs().mean()


def gains(runs: pd.DataFrame, metric: str, method: str, baseline: str) -> pd.DataFrame:
    """(method − baseline) / mean baseline, for each row of the table and each seed.

    The mean of a row is method / baseline − 1, which is the paper's measure of a gain.
    """
    if not {method, baseline} <= set(runs.method[runs[metric].notna()]):
        return pd.DataFrame()
    ours, theirs = (by_seed(runs[runs.method == name], metric, *CUT) for name in (method, baseline))
    relative = (ours - theirs).div(theirs.mean(axis=1).replace(0, np.nan), axis=0)
    return relative.dropna(how="all")


def gain(runs: pd.DataFrame, metric: str, method: str, baseline: str) -> Estimate:
    """The mean gain over the rows. Its interval is over seeds, since a seed's graphs are alike."""
    return estimate(gains(runs, metric, method, baseline).mean())


def at_best(curves: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Of a sweep, each method's fits at its best value for this metric and size of graph.

    For each seed the best value is chosen on the other seeds, so no fit helps to choose itself.
    """
    keys = ["method", "nodes", "value", "seed"]
    own = having(curves, metric).groupby(keys)[metric].mean()
    on_others = own.groupby(keys[:-1]).transform("sum") - own
    # Rounded, so that a tie goes to the lowest value whatever order the seeds were added in.
    chosen = on_others.round(9).groupby(["method", "nodes", "seed"]).idxmax()
    return curves[pd.MultiIndex.from_frame(curves[keys]).isin(chosen.tolist())]


def ranking(runs: pd.DataFrame, rank_by: str) -> pd.DataFrame:
    """Each method's swept settings, best first by accuracy or by distance from the printed CODA."""
    by_distance = rank_by == "printed_coda"

    def merit(own: pd.DataFrame, metric: str) -> float:
        return distance_to_printed(own, "coda", metric) if by_distance else own[metric].mean()

    table = pd.DataFrame(
        (*keys, merit(own, "od"), merit(own, "ca"))
        for keys, own in runs.groupby(["method", "setting"], sort=False)
    ).set_axis(["method", "setting", "od", "ca"], axis=1)
    table = having(table.assign(score=table[["od", "ca"]].mean(axis=1)), "score")
    ranks = table.groupby("method").score.rank("first", ascending=by_distance)
    table.insert(2, "rank", ranks.astype(int))
    return table.iloc[np.lexsort([table["rank"], pd.factorize(table.method)[0]])]


def not_clearly_worse(runs: pd.DataFrame, metric: str) -> list[int]:
    """The best cell, and those whose paired 95% interval against it reaches 0."""
    values = by_seed(runs, metric, "cell")
    gaps = values - values.loc[values.mean(axis=1).idxmax()]
    return [
        cell for cell, row in gaps.iterrows() if (gap := estimate(row)).mean >= 0 or gap.high >= 0
    ]


def paired(runs: pd.DataFrame, metric: str) -> dict[tuple[str, str], Estimate]:
    """For any two variants, the first less the second, over the graphs that both ran on."""
    values = by_seed(runs, metric, "variant", "situation")
    found = {
        (first, second): estimate((values.loc[first] - values.loc[second]).mean())
        for first, second in combinations(values.index.unique("variant"), 2)
    }
    return {pair: gap for pair, gap in found.items() if gap.seeds}


def contests(runs: pd.DataFrame, metric: str, *, oracle: bool) -> pd.DataFrame:
    """The cells of `posterior`, each against the oracle or else against the best other method.

    They get the `rival`, and the columns of the `Estimate` of their lead, paired by seed.
    """
    table, values = by_cell(runs, metric), by_seed(runs, metric, "cell")
    others = table[(table.detector != "posterior") & ((table.detector == "oracle") == oracle)]
    rivals = others.loc[others.groupby("situation")["mean"].idxmax()].set_index("situation")
    ours = cells(having(runs, metric))
    ours = ours[(ours.detector == "posterior") & ours.situation.isin(rivals.index)]
    rivals = rivals.loc[ours.situation]
    leads = [
        estimate(values.loc[cell] - values.loc[rival])
        for cell, rival in zip(ours.cell, rivals.cell, strict=True)
    ]
    table = pd.DataFrame(leads, ours.index, list(Estimate._fields))
    return ours.join(table).assign(rival=rivals.variant.to_numpy())


def over_cases(runs: pd.DataFrame) -> pd.DataFrame:
    """Each method's ROC-AUC, with a 95% interval over the labelled outliers.

    Seeds would give too narrow a one, since they all share those outliers. So each outlier's
    placement is first averaged over the seeds. The lead on degree is paired by outlier.
    """
    variants = having(runs, "placements").groupby("variant", sort=False)
    table = variants.in_top.mean().to_frame()
    for name, column in {"auc": "placements", "matched_auc": "matched_placements"}.items():
        placed = pd.DataFrame({key: np.mean(own[column].tolist(), 0) for key, own in variants})
        samples = {name: placed}
        if "degree" in placed:
            samples[f"{name}_lead"] = placed.sub(placed["degree"], axis=0)
        for prefix, sample in samples.items():
            found = pd.DataFrame([estimate(sample[key]) for key in sample], sample.columns)
            table[[prefix, f"{prefix}_low", f"{prefix}_high"]] = found[["mean", "low", "high"]]
    return table.rename_axis("method").reset_index()
