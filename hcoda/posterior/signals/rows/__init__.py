"""Tests whether the rows that a node sends or receives are like those of its role.

The null model is a directed stochastic block model (Nowicki and Snijders, 2001), whose blocks are
called roles. Each feature of the rows is tested against it: amounts, categories, hours, bursts,
repeats, partners and direction. Test t gives a node a z-score zₜ, and has a prior πₜ that is learnt
from the log. Before `judge` discounts them, a node's odds are

    Σₜ πₜ BF(zₜ),    ln BF(z) = 15.5 ln(1 + z² / 30) − 1.5    for z ≥ 0

`roles` fits the blocks, `expectations` turns rows into residuals, `deviations` turns those into
z-scores and odds, and `judging` runs the tests. See also docs/logs.md.
"""

import numpy as np

from hcoda.graph.row_features import DIRECTION, PARTNERS, REPEATS
from hcoda.models.explanation import Finding
from hcoda.posterior.calibration import hints_from, softened
from hcoda.posterior.evidence import Context, Evidence
from hcoda.posterior.signals.rows.judging import judge_rows

# The tests learn how often each is failed, so their odds already hold a prior of about this size.
_PRIOR = np.log(0.02)
# The tests take a node's rows as independent, and real rows are not. On generated logs, too, their
# odds were too high by about this factor.
_OVERSTATED = np.exp(2)
# The scale of `softened`. It is small, or the harmless quirks of real logs would outrank outliers.
_SOFTNESS = 0.5
# The weight of this signal's hint, where that of rarity has 1.
_HINT_WEIGHT = 0.5
# The highest log odds that an edge gets from the rows of its ends.
_BY_ITS_END = -1.0


def judge(context: Context) -> Evidence | None:
    context.log = log = judge_rows(context.graph)
    if log is None:
        return None
    of_links = np.array([test.kind in (REPEATS, PARTNERS, DIRECTION) for test in log.tests])
    of_ends = (-np.logaddexp(-log.node_odds, -_BY_ITS_END))[context.graph.edges].max(axis=1)
    return Evidence(
        log_factors=softened(log.node_odds - np.log(_OVERSTATED), _SOFTNESS) - _PRIOR,
        prior=_PRIOR,
        findings=np.where(of_links, Finding.ROW_LINKS, Finding.ROW_DATA)[log.node_tests],
        hints=_HINT_WEIGHT * hints_from(log.node_odds, context.graph.sides),
        own_edge_odds=np.logaddexp(log.edge_odds, of_ends),
    )
