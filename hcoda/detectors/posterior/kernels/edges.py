"""An edge's data: its fit to each community before a sweep, and its score after the last."""

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.compute.lane_math import NEVER, argmax, exp, log
from hcoda.compute.lanes import (
    entry,
    lane_numbers,
    largest,
    load,
    store,
    total,
    where,
)
from hcoda.compute.threads import BLOCK
from hcoda.detectors.posterior.kernels.layout import FIT, LOG_SIZES, REACH
from hcoda.detectors.posterior.kernels.messages import mix
from hcoda.detectors.posterior.model import (
    USUAL_LINKS,
)

Array = np.ndarray


@Kernel
def set_edge_fits(
    log_ratios: Array,
    classes: Array,
    exponents: Array,
    constants: Array,
    n_communities: int,
    any_share: float,
    none_share: float,
    messages: Array,
    log_scales: Array,
    start: int,
    stop: int,
) -> None:
    """g(k) = [(1 - ε₁ - ε₂) f(k) + ε₁ f̄ + ε₂ f₀] / scale, so that g averages to 1 over `reach`."""
    reach = load(constants, REACH)
    lane = lane_numbers(reach)
    for edge in range(start, stop):
        ratios = where(
            lane > n_communities, NEVER, load(log_ratios, edge) * exponents[classes[edge]]
        )
        top = largest(ratios)
        fits = exp(ratios - top)
        average, background = total(fits * reach), total(where(lane == n_communities, fits, 0.0))
        scale = (1 - none_share) * average + none_share * background
        floor = any_share * average + none_share * background
        mixed = where(lane < n_communities, (1 - any_share - none_share) * fits + floor, fits)
        store(messages, 4 * edge + FIT, mixed / scale)
        if len(log_scales):
            log_scales[edge // BLOCK] += top + np.log(scale)


@Kernel
def score_edges(
    log_ratios: Array,
    labels: Array,
    constants: Array,
    n_communities: int,
    any_share: float,
    none_share: float,
    ends: Array,
    classes: Array,
    affinity: Array,
    homes: Array,
    doubts: Array,
    scores: Array,
    communities: Array,
    start: int,
    stop: int,
) -> None:
    """The log odds that an edge's data follows neither end, or that an end's oddity made it.

    `labels` is P(edge label) / g. `doubts[node]` holds the chances that the node leaves its edges
    be, and that it links into no community; such a node still has some usual edges.
    """
    reach, log_sizes = load(constants, REACH), load(constants, LOG_SIZES)
    lane = lane_numbers(reach)
    for edge in range(np.uint64(start), np.uint64(stop)):
        ratios = where(lane > n_communities, NEVER, load(log_ratios, edge))
        label = load(labels, edge) + 1e-12 * reach
        follows = where(log_sizes > NEVER, log(label / total(label)) + ratios, NEVER)
        top, follows_top = largest(ratios), largest(follows)
        fits = exp(ratios - top)
        average, background = total(fits * reach), total(where(lane == n_communities, fits, 0.0))
        noise = (any_share * average + none_share * background) / (1 - any_share - none_share)
        odds = top - np.float64(follows_top) + np.log(noise / total(exp(follows - follows_top)))
        log_usual = -max(odds, 0.0) - np.log1p(np.exp(-abs(odds)))

        source, target = ends[edge, 0], ends[edge, 1]
        link = entry(affinity, 2 * (classes[edge] * n_communities + homes[source]), homes[target])
        ends_fit = total(
            where(lane == homes[source], fits, 0.0) + where(lane == homes[target], fits, 0.0)
        )
        factor = link * ends_fit / (2 * ((1 - none_share) * average + none_share * background))
        at_home = USUAL_LINKS * factor / mix(factor, USUAL_LINKS)
        usual = doubts[source, 0] + doubts[source, 1] * at_home
        usual *= doubts[target, 0] + doubts[target, 1] * at_home
        log_usual = min(log_usual + np.log(max(usual, 1e-300)), -1e-300)
        scores[edge] = np.log(-np.expm1(log_usual)) - log_usual
        communities[edge] = argmax(follows)
