"""The best that a detector could do on a synthetic graph, were it told almost everything."""

import numpy as np
from scipy.special import logsumexp

from hcoda.errors import InputError
from hcoda.generating.planted import Planted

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

    own = _log_densities(graph.node_data.measurements, settings.means(settings.node_attributes))
    fits = _log_densities(graph.edge_data.measurements, settings.means(settings.edge_attributes))
    fits = np.exp(fits - fits.max(axis=1, keepdims=True))

    # Per edge end: lanes are this end's community; `far` is the other end's true one.
    shape = (graph.n_nodes, n_communities)
    usual, links, foreign, home, strayed = (np.zeros(shape) for _ in range(5))
    for near, far_node in (graph.edges.T, graph.edges.T[::-1]):
        far = planted.communities[far_node] - 1
        far_fit = np.take_along_axis(fits, far[:, None], axis=1)
        link, data = link_chances[far], (fits + far_fit) / 2
        kept = (fits + fits @ link_chances) / 2
        far_foreign = (fits * others[far]).sum(axis=1, keepdims=True)
        factor = link * data
        if kind == "edge":
            factor = link * ((1 - rate) * data + rate * far_foreign)
        elif kind == "link":
            far_kept = np.take_along_axis(kept, far[:, None], axis=1)
            factor = (1 - rate) * factor + rate * others[far] * far_kept
        for summed, values in (
            (usual, factor),
            (links, link),
            (foreign, (1 - rate / 2) * fits + rate / 2 * far_foreign),
            (home, kept),
            (strayed, np.eye(n_communities)[far]),
        ):
            logs = np.log(np.maximum(values, _IMPOSSIBLE))
            for lane in range(n_communities):
                summed[:, lane] += np.bincount(near, logs[:, lane], graph.n_nodes)

    if kind == "global":
        span = settings.outlier_range
        inside = (np.abs(graph.node_data.measurements) <= span).all(axis=1)
        density = -settings.node_attributes * np.log(2 * span + _IMPOSSIBLE)
        outlier = logsumexp(usual, axis=1) + np.where(
            inside, density, np.log(_IMPOSSIBLE) + density
        )
    else:
        first, second = {
            "swap": (usual, own),
            "edge": (own + links, foreign),
            "link": (own + home, strayed),
        }[kind]
        outlier = logsumexp(first[:, :, None] + second[:, None, :], axis=(1, 2), b=others)
    scores = outlier - logsumexp(own + usual, axis=1)
    if kind in ("edge", "link"):
        scores[graph.degrees == 0] = np.log(_IMPOSSIBLE)
    return np.maximum(scores, 100 * np.log(_IMPOSSIBLE))


def _log_densities(values: np.ndarray, means: np.ndarray) -> np.ndarray:
    """(rows, communities), for unit variances."""
    squares = np.column_stack([((values - mean) ** 2).sum(axis=1) for mean in means])
    return -0.5 * (squares + values.shape[1] * np.log(2 * np.pi))
