"""The joint probability of each hypothesis and community at one node."""

from typing import Any

import numpy as np

from hcoda.compute.jit import inline
from hcoda.models.lanes.candidates import LAST
from hcoda.models.lanes.functions import NEVER, argmax, exp, log, softmax
from hcoda.models.lanes.vector import lane_numbers, largest, maximum, total, where
from hcoda.posterior.signals.community.kernels.layout import SIZES, Parameters
from hcoda.posterior.signals.community.kernels.lookup import is_sparse, shares_in
from hcoda.posterior.signals.community.model import (
    ALL_NONE,
    EDGES_NONE,
    EDGES_OTHER,
    LINKS_NONE,
    LINKS_OTHER,
    NORMAL,
    OWN_NONE,
    OWN_OTHER,
)


@inline
def size_terms(model: Parameters, lanes: Any) -> Any:
    """ln π(k), and −ln(1 − π(k)), which turns π(m) into the chance of m among the others."""
    sizes = shares_in(model, SIZES, lanes)
    single = where(lane_numbers(lanes) == LAST, 0.0, sizes)
    return where(sizes > 0, log(sizes), NEVER), 0 - log(maximum(1 - single, 1e-6))


@inline
def own_terms(model: Parameters, ratios: Any, lanes: Any) -> Any:
    """The log-likelihood ratios of a node's own data, with a value for the last lane.

    That lane stands for the communities that are no candidates. They are taken to fit as the
    background or the second best candidate does, whichever is worse.
    """
    if not is_sparse(model):
        return ratios
    real = where(lanes < model.n_communities, ratios, NEVER)
    second = largest(where(lane_numbers(lanes) == argmax(real), NEVER, real))
    return where(lane_numbers(lanes) == LAST, min(second, np.float32(0)), ratios)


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
def weigh(log_priors: np.ndarray, sizes: Any, by_own: Any, by_edges: Any) -> Any:
    """The log joint of "normal" and of each other hypothesis.

    A lane is the community that the node links as. `by_edges` is the result of `messages.read`.
    """
    by_member, by_links, by_sharp, by_mixed, by_foreign, by_home = by_edges
    log_sizes, log_others = sizes
    own, placed = log_sizes + by_own, log_sizes + by_member
    by_none = total(where(lane_numbers(own) == LAST, by_foreign, 0.0))
    foreign = log_others + _log_others(log_sizes + by_foreign)
    rooted = _log_others(own + by_home + log_others)
    return log_priors[NORMAL] + placed + by_own, (
        log_priors[OWN_OTHER] + placed + log_others + _log_others(own),
        log_priors[OWN_NONE] + placed,
        log_priors[EDGES_OTHER] + own + by_links + foreign,
        log_priors[EDGES_NONE] + own + by_links + by_none,
        log_priors[LINKS_OTHER] + log_sizes + by_sharp + rooted,
        log_priors[LINKS_NONE] + own + by_mixed,
        log_priors[ALL_NONE] + log_sizes + by_mixed,
    )


@inline
def exponentiate(logs: Any) -> Any:
    """Exponentiate the seven outlier hypotheses, relative to their largest term.

    Returns them, their sum, and the log of that term.
    """
    a, b, c, d, e, f, g = logs
    top = largest(maximum(maximum(maximum(a, b), maximum(c, d)), maximum(maximum(e, f), g)))
    a, b, c, d = exp(a - top), exp(b - top), exp(c - top), exp(d - top)
    e, f, g = exp(e - top), exp(f - top), exp(g - top)
    return (a, b, c, d, e, f, g), (a + b) + (c + d) + (e + f + g), top


@inline
def point(
    sizes: Any, by_own: Any, by_edges: Any, rewired: Any, rest: Any, views: np.ndarray
) -> None:
    """Fill one node's `Beliefs.views`, from its marginal of being `rewired` and all the `rest`."""
    _, by_links, by_sharp, _, by_foreign, by_home = by_edges
    log_sizes, log_others = sizes
    own = log_sizes + by_own
    roots = own + by_home + log_others + _log_others(log_sizes + by_sharp)
    # Only a lane of one community can be named.
    unnamed = where((lane_numbers(own) == LAST), NEVER, where(log_sizes > NEVER, 0 * own, NEVER))
    views[0], views[1] = argmax(own + unnamed), argmax(log_sizes + by_links + unnamed)
    views[2] = argmax(log_sizes + by_foreign + unnamed)
    views[3] = argmax(rest + total(rewired) * softmax(roots) + unnamed)
    views[4] = argmax(rewired + unnamed)
