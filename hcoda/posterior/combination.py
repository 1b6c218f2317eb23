"""Combines the signals' evidence into one score for each node and edge.

A signal s gives the odds oₛ = trust · prior · BF^trust that a node is its kind of outlier. Evidence
begins to count at the odds o₀. A node's total evidence is

    t = Σₛ ½ ln(1 + (oₛ / o₀)²) + w(Σₛ hintₛ)

and its odds are o = o₀ (eᵗ − 1). So one strong signal gives its own odds, two that agree give more
than either, and evidence that is too faint fades.

Hints are weak evidence, such as being busy. They order the many nodes that no signal suspects. The
logistic curve w is 0 for a typical node and is bounded, so that hints alone never make a likely
outlier. They can make t negative, so it is then smoothed to stay above 0.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from hcoda.compute import threads
from hcoda.graph import Graph
from hcoda.models.explanation import Finding
from hcoda.posterior.calibration import either
from hcoda.posterior.evidence import Evidence

Array = np.ndarray

# The threshold o₀, and the height, midpoint and width of the curve w. They are a compromise: real
# labels favour a higher threshold and stronger hints, and planted outliers the opposite.
_LOG_THRESHOLD = np.log(0.1)
_HINTS_RANGE, _HINTS_MIDDLE, _HINTS_SCALE = 1.3, -1.0, 1.2
# The width of the softplus that keeps t above 0. It has no effect on the order. It gives a typical
# node, with t = 0, the odds 0.1 (2^0.25 − 1), which is a probability of 0.02.
_SMOOTHING = 0.25
# The log odds where there is no evidence of an outlier at all. Any very low value would do.
_LOWEST = -30.0
# Part of the definition of the sensitivity: an outlier is found if it is above this quantile.
_TOP_SHARE = 0.99


class Combined(NamedTuple):
    """For each node: the total evidence t, its log odds, the leading signal and its finding.

    `leaders` is the place, among the signals, of the one that adds most to t.
    """

    total: Array
    odds: Array
    leaders: Array
    findings: Array


def combine(signals: Mapping[str, Evidence], graph: Graph) -> Combined:
    total, best, hints, best_hint = np.zeros((4, graph.n_nodes))
    leaders, hinters = np.zeros((2, graph.n_nodes), np.uint8)
    best_hint -= np.inf
    for place, evidence in enumerate(signals.values()):
        strength = _strength(evidence.odds(evidence.log_factors))
        leaders[strength > best] = place
        total, best = total + strength, np.maximum(best, strength)
        if evidence.hints is not None:
            hinters[evidence.hints > best_hint] = place
            hints, best_hint = hints + evidence.hints, np.maximum(best_hint, evidence.hints)
    if any(evidence.hints is not None for evidence in signals.values()):
        weak = _logistic(hints) - _logistic(np.zeros(1))
        leaders, total = np.where(weak > best, hinters, leaders), total + weak
        odds = _odds(_SMOOTHING * np.logaddexp(0, total / _SMOOTHING))
    else:
        odds = _odds(total)
    findings = np.full(graph.n_nodes, Finding.NOTHING, np.uint8)
    for place, evidence in enumerate(signals.values()):
        np.copyto(findings, evidence.findings, "unsafe", leaders == place)
    return Combined(total, odds, leaders, findings)


def combine_edges(signals: Mapping[str, Evidence], graph: Graph) -> tuple[Array, Array]:
    """Each edge's combined log odds, and whether its own weight or rows outweigh its ends."""
    of_ends, own = np.full((2, graph.n_edges), _LOWEST)
    for evidence in signals.values():
        if evidence.edge_odds is not None:
            of_ends = threads.by_rows(either, of_ends, evidence.edge_odds)
        if evidence.own_edge_odds is not None:
            own = np.logaddexp(own, evidence.own_edge_odds)
    return threads.by_rows(either, of_ends, own), own > of_ends


def sensitivity(signals: Mapping[str, Evidence], combined: Combined) -> dict[str, float]:
    """By kind, the share of planted outliers that would score above 99% of the graph's nodes.

    Only the signal that planted them rescores them. The other signals' evidence stays as it was.
    """
    found = {}
    for evidence in signals.values():
        for kind, (nodes, odds, others) in evidence.planted.items():
            rest = combined.total - _strength(evidence.odds(evidence.log_factors))
            bar = np.quantile(rest + _strength(others), _TOP_SHARE)
            found[kind] = round(float(np.mean(rest[nodes] + _strength(odds) > bar)), 3)
    return found


def _logistic(hints: Array) -> Array:
    return _HINTS_RANGE * expit((hints - _HINTS_MIDDLE) / _HINTS_SCALE)


def _strength(odds: Array) -> Array:
    """One signal's term of t, ½ ln(1 + (o / o₀)²), from its log odds."""
    return np.logaddexp(0, 2 * (odds - _LOG_THRESHOLD)) / 2


def _odds(total: Array) -> Array:
    """ln(o₀ (eᵗ − 1)), in a form that cannot overflow."""
    total = np.maximum(total, np.exp(_LOWEST))
    return _LOG_THRESHOLD + total + np.log(-np.expm1(-total))
