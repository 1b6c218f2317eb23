"""An edge's data: its fit to each community before a sweep, and its odds after the last."""

from typing import Any

import numpy as np

from hcoda.compute.jit import Kernel, inline
from hcoda.compute.threads import BLOCK
from hcoda.models.lanes.candidates import LAST
from hcoda.models.lanes.functions import NEVER, argmax, exp, log
from hcoda.models.lanes.vector import lane_numbers, largest, load, maximum, store, total, where
from hcoda.posterior.signals.community.kernels.layout import REACH, Parameters
from hcoda.posterior.signals.community.kernels.lookup import fit_row, is_sparse, lanes_at, shares_in

Array = np.ndarray

_LOG_2 = np.log(2)


@inline
def _likelihoods(
    model: Parameters, ends: Array, log_ratios: Array, edge: int, exponent: float
) -> Any:
    """The likelihoods of an edge's data, all divided by exp(top) to keep them in range.

    Returns each end's lanes, each end's f(k), their mean f̄ over the communities, the background's
    f₀, and top.
    """
    far = edge + len(ends) // 2 * is_sparse(model)
    ratios = load(log_ratios, edge) * exponent, load(log_ratios, far) * exponent
    top = largest(maximum(ratios[0], ratios[1]))
    lanes = lanes_at(model, ends[2 * edge]), lanes_at(model, ends[2 * edge + 1])
    near = exp(ratios[0] - top)
    other, average = near, total(near * shares_in(model, REACH, lanes[0]))
    if is_sparse(model):
        other = exp(ratios[1] - top)
        average = np.float32(0.5) * (average + total(other * shares_in(model, REACH, lanes[1])))
    background = total(where(lane_numbers(near) == LAST, near, 0.0))
    return lanes, (near, other), average, background, top


@Kernel
def set_fits(
    model: Parameters,
    ends: Array,
    classes: Array,
    exponents: Array,
    log_ratios: Array,
    fits: Array,
    log_scales: Array,
    start: int,
    stop: int,
) -> None:
    """g(k) = [(1 - ε₁ - ε₂) f(k) + ε₁ f̄ + ε₂ f₀] / scale, so that g averages to 1 over the reach.

    `ends` is as in `Links`, the next two as in `Observations`, and `log_ratios` as `edge_shares`.
    It writes `State.fits`, and adds the logs of the scales to `log_scales`, one a block of edges.
    """
    any_share, none_share = model.any_share, model.none_share
    for edge in range(start, stop):
        lanes, each, average, background, top = _likelihoods(
            model, ends, log_ratios, edge, exponents[classes[edge]]
        )
        scale = (1 - none_share) * average + none_share * background
        floor = any_share * average + none_share * background
        for side in range(1 + is_sparse(model)):
            noisy = (1 - any_share - none_share) * each[side] + floor
            fit = where(
                lanes[side] < model.n_communities,
                noisy,
                maximum(each[side], floor * is_sparse(model)),
            )
            store(fits, fit_row(model, 2 * edge + side), fit / scale)
        log_scales[edge // BLOCK] += top + np.log(scale)


@Kernel
def weigh_edges(
    model: Parameters,
    ends: Array,
    log_ratios: Array,
    labels: Array,
    homes: Array,
    out: tuple[Array, Array, Array],
    start: int,
    stop: int,
) -> None:
    """Write, by edge: the log odds that its data follows neither end; the mean of g at its ends'
    `homes`, which are lanes; and its likeliest community.

    `labels` is P(edge label) / g, as the last sweep leaves it in `edge_shares`.
    """
    odds, home_fits, communities = out
    any_share, none_share = model.any_share, model.none_share
    for edge in range(start, stop):
        lanes, each, average, background, top = _likelihoods(model, ends, log_ratios, edge, 1.0)
        rows = edge, edge + len(ends) // 2 * is_sparse(model)
        mass = total(load(labels, rows[0]) + load(labels, rows[1])) + 1e-12
        best, follows, at_home, lane = NEVER, -np.inf, 0.0, lane_numbers(each[0])
        for side in range(1 + is_sparse(model)):
            terms = log((load(labels, rows[side]) + 1e-13) / mass) + load(log_ratios, rows[side])
            terms = where(lanes[side] < model.n_communities, terms, NEVER)
            most = largest(terms)
            summed = most + np.log(np.float64(total(exp(terms - most))))
            # Where all lanes are alike, one row stands for both ends.
            follows = np.logaddexp(follows, summed) if is_sparse(model) else summed + _LOG_2
            if most > best:
                best, communities[edge] = (
                    most,
                    total(where(lane == argmax(terms), lanes[side], 0.0)),
                )
        for side in range(2):
            at_home += total(where(lane == homes[ends[2 * edge + side]], each[side], 0.0)) / 2
        noise = (any_share * average + none_share * background) / (1 - any_share - none_share)
        odds[edge] = top + np.log(noise) - follows
        home_fits[edge] = at_home / ((1 - none_share) * average + none_share * background)
