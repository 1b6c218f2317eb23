"""Weighing what a node may be."""

from typing import Any

import numpy as np

from hcoda.compute.jit import inline
from hcoda.compute.lane_math import NEVER, argmax, exp, log, softmax
from hcoda.compute.lanes import (
    lane_numbers,
    largest,
    load,
    maximum,
    total,
    where,
)
from hcoda.detectors.posterior.kernels.layout import (
    LOG_OTHERS,
    LOG_PRIORS,
    LOG_SIZES,
)
from hcoda.detectors.posterior.model import (
    ALL_NONE,
    EDGES_NONE,
    EDGES_OTHER,
    LINKS_NONE,
    LINKS_OTHER,
    NORMAL,
    OWN_NONE,
    OWN_OTHER,
)

Array = np.ndarray


@inline
def _log_others(logs: Any) -> Any:
    """ln Σ exp over all lanes but this one, exact even where one lane dwarfs the rest."""
    top = largest(logs)
    is_top = lane_numbers(logs) == argmax(logs)
    rest = where(is_top, NEVER, logs)
    second = largest(rest)
    terms = exp(rest - second)
    summed = total(terms)
    beside_top = 1 + (summed - terms) * exp(0 * terms + (second - top))
    return where(is_top, second, top) + log(where(is_top, summed, beside_top))


@inline
def weigh(
    constants: Array, n_communities: int, by_own: Any, by_edges: Any, clique_odds: float
) -> Any:
    """The log joint of "normal" and of each other hypothesis, by the community linked as."""
    by_sharing, by_links, by_sharp, by_loose, by_foreign, by_home = by_edges
    log_sizes, log_others = load(constants, LOG_SIZES), load(constants, LOG_OTHERS)
    own, placed = log_sizes + by_own, log_sizes + by_sharing
    by_none = total(where(lane_numbers(own) == n_communities, by_foreign, 0.0))
    foreign = log_others + _log_others(log_sizes + by_foreign)
    rooted = _log_others(own + by_home + log_others)
    return load(constants, LOG_PRIORS + NORMAL) + placed + by_own, (
        load(constants, LOG_PRIORS + OWN_OTHER) + placed + log_others + _log_others(own),
        load(constants, LOG_PRIORS + OWN_NONE) + placed,
        load(constants, LOG_PRIORS + EDGES_OTHER) + own + by_links + foreign,
        load(constants, LOG_PRIORS + EDGES_NONE) + own + by_links + by_none,
        load(constants, LOG_PRIORS + LINKS_OTHER) + log_sizes + by_sharp + rooted,
        load(constants, LOG_PRIORS + LINKS_NONE) + own + by_loose + clique_odds,
        load(constants, LOG_PRIORS + ALL_NONE) + log_sizes + by_loose,
    )


@inline
def exponentiate(logs: Any) -> Any:
    """The seven odd hypotheses over their largest term, their sum, and that term's log."""
    a, b, c, d, e, f, g = logs
    top = largest(maximum(maximum(maximum(a, b), maximum(c, d)), maximum(maximum(e, f), g)))
    a, b, c, d = exp(a - top), exp(b - top), exp(c - top), exp(d - top)
    e, f, g = exp(e - top), exp(f - top), exp(g - top)
    return (a, b, c, d, e, f, g), (a + b) + (c + d) + (e + f + g), top


@inline
def point(
    constants: Array, by_own: Any, by_edges: Any, strays: Any, rest: Any, views: Array
) -> None:
    """Fill one node's row of `Beliefs.views`.

    `strays` is its belief that it links into another community, and `rest` all its other belief.
    """
    _, by_links, by_sharp, _, by_foreign, by_home = by_edges
    log_sizes = load(constants, LOG_SIZES)
    own = log_sizes + by_own
    roots = own + by_home + load(constants, LOG_OTHERS) + _log_others(log_sizes + by_sharp)
    views[0], views[1] = argmax(own), argmax(log_sizes + by_links)
    views[2] = argmax(log_sizes + by_foreign)
    views[3], views[4] = argmax(rest + total(strays) * softmax(roots)), argmax(strays)
