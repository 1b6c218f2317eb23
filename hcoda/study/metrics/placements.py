"""ROC-AUC outlier by outlier, for real labels that are few and go with how busy a node is."""

from typing import Any

import numpy as np

TOP_SHARE = 0.01


def by_case(scores: np.ndarray, outliers: np.ndarray, strata: np.ndarray) -> dict[str, Any]:
    """An outlier's placement is the share of normal nodes that score below it, ties counting half.

    The mean placement is the ROC-AUC (DeLong et al., 1988). A matched placement is among the normal
    nodes of the outlier's stratum, and an outlier whose stratum has none is left out.
    """
    matched = np.full(len(scores), np.nan)
    for stratum in np.unique(strata[outliers]):
        cases, controls = ((strata == stratum) & side for side in (outliers, ~outliers))
        if controls.any():
            matched[cases] = _placements(scores[cases], scores[controls])
    matched = matched[~np.isnan(matched)]
    if not len(matched):
        return {}
    return {
        "placements": _placements(scores[outliers], scores[~outliers]),
        "matched_placements": matched,
        "matched_auc": float(matched.mean()),
        "in_top": _in_top(scores, outliers),
    }


def _placements(cases: np.ndarray, controls: np.ndarray) -> np.ndarray:
    ordered = np.sort(controls)
    below, up_to = np.searchsorted(ordered, cases), np.searchsorted(ordered, cases, "right")
    return (below + up_to) / (2 * len(ordered))


def _in_top(scores: np.ndarray, outliers: np.ndarray) -> float:
    """How many outliers the top holds, on average over the orders of tied scores."""
    count = max(round(TOP_SHARE * len(scores)), 1)
    cut = np.sort(scores)[-count]
    above, tied = scores > cut, scores == cut
    return float(outliers[above].sum() + (count - above.sum()) * outliers[tied].mean())
