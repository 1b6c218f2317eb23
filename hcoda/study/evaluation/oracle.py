"""The best that a detector could do on a synthetic graph, were it told almost everything."""

import numpy as np
from scipy.special import logsumexp

from hcoda.errors import InputError
from hcoda.generating.planted import Planted
from hcoda.generating.settings import RANDOM_KINDS, Settings

# What the likelihood of an impossible event counts as, so that scores stay finite.
_IMPOSSIBLE = 1e-12


def oracle_scores(planted: Planted) -> np.ndarray:
    """Each node's log-likelihood ratio of outlier to normal.

    The oracle knows the kind of outlier, the generator's parameters and every other node's true
    community. It does not know the node's own community, nor which other nodes are outliers; it
    allows for their edges by the rate at which they are injected.
    """
    settings, graph, kind = planted.settings, planted.graph, planted.kind
    if settings is None:
        raise InputError("The oracle needs a generated graph, whose parameters are known.")
    n_communities, rate = settings.communities, settings.injected
    others = (1 - np.eye(n_communities)) / max(n_communities - 1, 1)
    mixing = settings.mixing if n_communities > 1 else 0.0
    link_chances = (1 - mixing) * np.eye(n_communities) + mixing * others

    node_values, edge_values = graph.node_data.measurements, graph.edge_data.measurements
    own = _log_densities(node_values, settings.node_centres)
    fits = _log_densities(edge_values, settings.edge_centres, settings.edge_spread)
    edges_change = kind in RANDOM_KINDS and settings.outlier_edges
    odd = _log_changed(edge_values, settings.edge_centres, settings) if edges_change else fits
    top = np.maximum(fits, odd).max(axis=1, keepdims=True)
    fits, odd = np.exp(fits - top), np.exp(odd - top)

    # Per edge end: lanes are this end's community; `far` is the other end's true one.
    usual, linked, carried = np.zeros((3, graph.n_nodes, n_communities))

    def gather(sums: np.ndarray, near: np.ndarray, factors: np.ndarray) -> None:
        for lane, logs in enumerate(np.log(np.maximum(factors, _IMPOSSIBLE)).T):
            sums[:, lane] += np.bincount(near, logs, graph.n_nodes)

    for near, far_node in (graph.edges.T, graph.edges.T[::-1]):
        far = planted.communities[far_node] - 1
        link, data = link_chances[far], (fits + _at(fits, far)) / 2
        if kind == "edge":
            far_foreign = (fits * others[far]).sum(axis=1, keepdims=True)
            gather(usual, near, link * ((1 - rate) * data + rate * far_foreign))
            gather(linked, near, link)
            gather(carried, near, (1 - rate / 2) * fits + rate / 2 * far_foreign)
        elif kind == "link":
            kept = (fits + fits @ link_chances) / 2
            gather(usual, near, (1 - rate) * link * data + rate * others[far] * _at(kept, far))
            gather(linked, near, np.eye(n_communities)[far])
            gather(carried, near, kept)
        elif edges_change:
            changed = (odd + _at(odd, far)) / 2
            gather(usual, near, link * ((1 - rate) * data + rate * changed))
            gather(carried, near, link * changed)
        else:
            gather(usual, near, link * data)

    if kind in RANDOM_KINDS:
        changed = _log_changed(node_values, settings.node_centres, settings)
        outlier = logsumexp(changed + (carried if edges_change else usual), axis=1)
    else:
        first, second = {
            "swap": (usual, own),
            "edge": (own + linked, carried),
            "link": (own + carried, linked),
        }[kind]
        outlier = logsumexp(first[:, :, None] + second[:, None, :], axis=(1, 2), b=others)
    scores = outlier - logsumexp(own + usual, axis=1)
    if kind in ("edge", "link"):
        scores[graph.degrees == 0] = np.log(_IMPOSSIBLE)
    return np.maximum(scores, 100 * np.log(_IMPOSSIBLE))


def _at(table: np.ndarray, lanes: np.ndarray) -> np.ndarray:
    return np.take_along_axis(table, lanes[:, None], axis=1)


def _log_densities(values: np.ndarray, means: np.ndarray, spread: float = 1.0) -> np.ndarray:
    """(rows, communities)"""
    squares = np.column_stack([((values - mean) ** 2).sum(axis=1) for mean in means])
    return -0.5 * (squares / spread**2 + values.shape[1] * np.log(2 * np.pi * spread**2))


def _log_changed(values: np.ndarray, means: np.ndarray, settings: Settings) -> np.ndarray:
    """(rows, communities), for values that were changed at random."""
    if settings.kind == "noise":
        return _log_densities(values, means, settings.outlier_noise + _IMPOSSIBLE)
    inside = (np.abs(values - settings.middle) <= settings.outlier_range).all(axis=1)
    density = -values.shape[1] * np.log(2 * settings.outlier_range + _IMPOSSIBLE)
    return (density + np.where(inside, 0, np.log(_IMPOSSIBLE)))[:, None].repeat(len(means), axis=1)
