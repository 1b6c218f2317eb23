"""How well one fit agrees with the truth."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hcoda.models.cut import highest
from hcoda.models.explanation import EDGE_DATA, LINKS, NO_COMMUNITY, OWN_DATA

RIGHT_REASONS = {
    "global": (NO_COMMUNITY, OWN_DATA),
    "noise": (NO_COMMUNITY, OWN_DATA),
    "swap": (OWN_DATA,),
    "edge": (EDGE_DATA,),
    "link": (LINKS,),
    "donor_data": (OWN_DATA,),
    "donor_columns": (OWN_DATA,),
    "donor_edges": (EDGE_DATA,),
    "donor_links": (LINKS,),
    "donor_all_links": (LINKS,),
}
PROBABILITY_BINS = 10


@dataclass(frozen=True, eq=False)
class Detection:
    """What a detector says of each node; None for what it does not offer."""

    scores: np.ndarray
    flagged: np.ndarray
    communities: np.ndarray | None = None
    probabilities: np.ndarray | None = None
    reasons: np.ndarray | None = None
    groups: np.ndarray | None = None

    def take(self, nodes: np.ndarray) -> "Detection":
        return replace(self, **{k: v[nodes] for k, v in vars(self).items() if v is not None})


def measure(
    detection: Detection, outliers: np.ndarray, communities: np.ndarray | None, kind: str
) -> dict[str, Any]:
    """Every metric that is defined for this detection and this truth."""
    metrics: dict[str, Any] = {}
    if outliers.any():
        metrics["od"] = (
            float(outliers[detection.flagged].mean()) if detection.flagged.any() else 0.0
        )
    if outliers.any() and not outliers.all():
        metrics |= ranking_metrics(detection.scores, outliers)
    if communities is not None and detection.communities is not None:
        metrics["ca"] = assignment_accuracy(
            detection.communities, detection.flagged, communities, outliers
        )
    if detection.probabilities is not None:
        bins = reliability(detection.probabilities, outliers)
        metrics["ece"] = float(np.abs(bins[:, 1] - bins[:, 2]).sum() / len(outliers))
        metrics["reliability"] = bins.tolist()
    found = outliers & detection.flagged
    if detection.reasons is not None and kind in RIGHT_REASONS and found.any():
        right = [reason in RIGHT_REASONS[kind] for reason in detection.reasons[found]]
        metrics["right_reason"] = float(np.mean(right))
    return metrics


def of_a_log(scores: np.ndarray, kinds: np.ndarray, degrees: np.ndarray) -> dict[str, float]:
    """The share of each kind that is in the top, cut at the true count of all kinds together; and
    the share of the top 1% that is among the busiest 1%."""
    on_top, count = highest(scores, int((kinds != "").sum())), max(len(scores) // 100, 1)
    found = {f"found_{kind}": float(on_top[kinds == kind].mean()) for kind in set(kinds) - {""}}
    return found | {"busiest": float(highest(degrees, count)[highest(scores, count)].mean())}


def of_groups(groups: np.ndarray, members: np.ndarray, n_rings: int) -> dict[str, float]:
    """`groups` is each node's group from 1, or 0. The top ones are as many as there are rings."""
    found, on_top = {"groups": float(groups.max())}, (groups > 0) & (groups <= n_rings)
    if n_rings:
        hits = np.count_nonzero(on_top & members)
        found |= {"group_recall": hits / members.sum(), "group_purity": hits / max(on_top.sum(), 1)}
    return found


def ranking_metrics(scores: np.ndarray, outliers: np.ndarray) -> dict[str, float]:
    """Precision at the true count, ROC-AUC and average precision.

    Nodes with equal scores count as one step, so the order of the input never matters.
    """
    order = np.argsort(scores)[::-1]
    ranked = scores[order]
    step_ends = np.flatnonzero(np.append(ranked[1:] != ranked[:-1], True))
    taken = np.append(0, step_ends + 1)
    hits = np.append(0, np.cumsum(outliers[order])[step_ends])
    false_alarms, n_outliers = taken - hits, hits[-1]
    return {
        "precision": float(np.interp(n_outliers, taken, hits) / n_outliers),
        "auc": float(np.trapezoid(hits / n_outliers, false_alarms / false_alarms[-1])),
        "ap": float((np.diff(hits) * hits[1:] / taken[1:]).sum() / n_outliers),
    }


def assignment_accuracy(
    found: np.ndarray, flagged: np.ndarray, true: np.ndarray, outliers: np.ndarray
) -> float:
    """The share of nodes right under the best one-to-one matching, outlier being a class."""
    normal = ~flagged & ~outliers
    matched = 0
    if normal.any():
        rows = np.unique(found[normal], return_inverse=True)[1]
        columns = np.unique(true[normal], return_inverse=True)[1]
        width = columns.max() + 1
        table = np.bincount(rows * width + columns, minlength=(rows.max() + 1) * width)
        matched = _best_matching(table.reshape(-1, width))
    return float((matched + (flagged & outliers).sum()) / len(true))


def _best_matching(table: np.ndarray) -> int:
    # Where no two rows want the same column, greed is optimal and SciPy's slow import is spared.
    if len(set(table.argmax(axis=1))) == len(table):
        return int(table.max(axis=1).sum())
    from scipy.optimize import linear_sum_assignment

    return int(table[linear_sum_assignment(table, maximize=True)].sum())


def reliability(probabilities: np.ndarray, outliers: np.ndarray) -> np.ndarray:
    """(bins, 3): the nodes, expected outliers and true outliers in equal bins of probability."""
    bins = np.minimum((probabilities * PROBABILITY_BINS).astype(int), PROBABILITY_BINS - 1)
    weights = (np.ones(len(bins)), probabilities, outliers)
    return np.column_stack([np.bincount(bins, weight, PROBABILITY_BINS) for weight in weights])
