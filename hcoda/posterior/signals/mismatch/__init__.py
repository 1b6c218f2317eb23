"""Tests how badly a node's own data, edge data and links predict each other.

This is the paper's question, with no model of communities. For each of the three kinds, outliers
are planted in the graph itself, by giving nodes what another random node has. A classifier learns
to tell them from the real nodes. Its log odds estimate the log Bayes factor

    ln p(features | planted) − ln p(features | real)

which is density-ratio estimation by classification (Hastie, Tibshirani and Friedman, 2009, section
14.2.4). `egos` plants the outliers, `surroundings` and `features` describe them, `learning` has the
classifier, and `teaching` runs these steps.
"""

import numpy as np

from hcoda import progress
from hcoda.models import explanation
from hcoda.models.explanation import Finding
from hcoda.posterior.evidence import Context, Evidence, Planted
from hcoda.posterior.signals.mismatch.features import EDGES, LINKS, OWN
from hcoda.posterior.signals.mismatch.training import FEWEST, Trainer
from hcoda.posterior.signals.mismatch.wording import Wording

Array = np.ndarray

# For each kind, its name in the sensitivity and the finding that is reported.
_NAMES = {OWN: explanation.OWN_DATA, EDGES: explanation.EDGE_DATA, LINKS: explanation.LINKS}
_FINDINGS = np.array([Finding.OWN_MISMATCH, Finding.EDGES_MISMATCH, Finding.LINKS_MISMATCH], "u1")

# The share of each kind is measured on the graph, within these bounds. The upper is what a weak
# classifier gets, and a higher one cost precision on generated graphs.
_PRIORS = (0.0025, 0.03)
# The shares of planted outliers above each threshold of `_priors`. The median alone gave clean
# generated graphs three times the false alarms.
_TAILS = np.array([0.5, 0.2, 0.05])
# See `_odds`. These were chosen on outliers planted in the design graphs. Higher values find more
# of those, and raise false alarms on clean generated graphs.
_STEEPNESS, _STEEP_UP_TO = 2.5, 2.0
# Scales the prior of odd links where nodes have data. Changed links then mostly show as data that
# does not fit, too, and what the links add is outweighed by the many harmless stray links of real
# graphs.
_LINKS_BESIDE_DATA = 0.1
# The sensitivity is that of a graph in which this share of the nodes are outliers of the kind.
_SUPPOSED_SHARE = 0.02


def judge(context: Context) -> Evidence | None:
    if context.graph.n_edges < FEWEST:
        return None
    progress.report("Planting outliers to learn from")
    trainer = Trainer(context.graph, context.adjacency)
    if not (kinds := list(trainer.by_kind)):
        return None
    progress.report("Judging how well each node fits its surroundings")
    log_factors, expected = trainer.judge_everyone()
    thresholds = np.array(
        [np.quantile(trainer.by_kind[k].classifier.planted, 1 - _TAILS) for k in kinds]
    )
    n_judged = np.array([[trainer.judged[kind].sum()] for kind in kinds])
    # One is added, since seeing no node above a threshold does not show that their share is 0.
    above = (_count_above(log_factors, thresholds) + 1) / n_judged
    log_priors = _priors(above, kinds)
    shares, prior = log_factors + log_priors, float(np.logaddexp.reduce(log_priors[:, 0]))

    # If no column of the nodes' data is predictable, swapping it changes no score.
    planted = {}
    if context.graph.node_data.names and OWN not in kinds:
        planted[_NAMES[OWN]] = Planted(trainer.sample, _odds(shares)[trainer.sample], _odds(shares))
    for place, kind in enumerate(kinds):
        hosts, theirs = trainer.judge_planted(kind)
        supposed = _priors(
            above + _SUPPOSED_SHARE * _count_above(theirs, thresholds) / len(hosts), kinds
        )
        with_them = (_among_outliers(each, place) + supposed for each in (theirs, log_factors))
        planted[_NAMES[kind]] = Planted(hosts, *map(_odds, with_them))

    leading = np.array(kinds, np.uint8)[shares.argmax(axis=0)]
    peers = {kind: trainer.sample[trainer.judged[kind][trainer.sample]] for kind in (OWN, EDGES)}
    return Evidence(
        log_factors=_odds(shares) - prior,
        prior=prior,
        findings=_FINDINGS[leading],
        remark=Wording(context.graph, context.name_of, leading, expected, peers),
        planted=planted,
    )


def _odds(log_shares: Array) -> Array:
    """Log odds from x = Σ prior · factor over the kinds, given as (kinds, nodes) logarithms.

    A factor is measured against the real nodes, outliers included. So x is a probability and no
    odds (Elkan and Noto, 2008), which would be x / (1 − x). Since an estimate can exceed 1, the
    odds are taken as x exp(2.5 x), whose steep rise stops at x = 2.
    """
    total = np.logaddexp.reduce(log_shares)
    return total + _STEEPNESS * np.exp(np.minimum(total, np.log(_STEEP_UP_TO)))


def _count_above(log_factors: Array, thresholds: Array) -> Array:
    return np.column_stack(
        [(log_factors > threshold[:, None]).sum(axis=1) for threshold in thresholds.T]
    )


def _priors(above: Array, kinds: list[int]) -> Array:
    """(kinds, 1) log shares of outliers, from the shares of nodes `above` each threshold.

    If a fifth of the planted outliers are above a threshold, a fifth of any real ones would be too.
    So five times the share of nodes above it is an upper bound on the share of outliers. The least
    such bound is the estimate (Blanchard, Lee and Scott, 2010).
    """
    weights = [_LINKS_BESIDE_DATA if kind == LINKS and OWN in kinds else 1 for kind in kinds]
    return np.log(np.clip((above / _TAILS).min(axis=1), *_PRIORS) * weights)[:, None]


def _among_outliers(log_factors: Array, place: int) -> Array:
    """The log Bayes factors that would be learnt if some real nodes were outliers of one kind.

    A factor f is measured against the real nodes. With a share ε of them changed, it becomes
    f / (1 − ε + ε g), where g is the factor for that kind.
    """
    changed = np.log(_SUPPOSED_SHARE) + log_factors[place]
    return log_factors - np.logaddexp(np.log1p(-_SUPPOSED_SHARE), changed)
