"""The best that a detector could do on a synthetic graph, were it told almost everything."""

import numpy as np
from scipy.special import logsumexp

from hcoda.errors import InputError
from hcoda.graph.adjacency import Adjacency
from hcoda.synthetic.injection import Planted
from hcoda.synthetic.settings import RANDOM_KINDS, Settings

Array = np.ndarray

# What the likelihood of an impossible event counts as, so that scores stay finite.
_IMPOSSIBLE = 1e-12
_CELLS_AT_ONCE = 200_000


def oracle_scores(planted: Planted) -> Array:
    """Each node's log-likelihood ratio of outlier to normal.

    The oracle knows the kind of outlier, the generator's parameters and every other node's true
    community. It does not know the node's own community, nor which other nodes are outliers; it
    allows for their edges by the rate at which they are injected.
    """
    settings, graph = planted.settings, planted.graph
    if settings is None:
        raise InputError("The oracle needs a generated graph, whose parameters are known.")
    if settings.kind == "ring":
        raise InputError("The oracle judges one node at a time, and cannot score rings.")
    adjacency, oracle = Adjacency.of(graph.edges, graph.n_nodes), _Oracle(settings)
    scores, step = np.empty(graph.n_nodes), _CELLS_AT_ONCE // (settings.communities * 6) + 1
    for start in range(0, graph.n_nodes, step):
        indptr = adjacency.indptr[start : start + step + 1].astype(np.int64)
        slots = slice(indptr[0], indptr[-1])
        factors = oracle.edge_factors(
            graph.edge_data.measurements[adjacency.edges[slots]],
            planted.communities[adjacency.neighbours[slots]] - 1,
        )
        sums = [
            _summed(np.log(np.maximum(each, _IMPOSSIBLE)), indptr - indptr[0]) for each in factors
        ]
        scores[start : start + step] = oracle.log_odds(
            graph.node_data.measurements[start : start + step], sums
        )
    if settings.kind in ("edge", "link"):
        scores[graph.degrees == 0] = np.log(_IMPOSSIBLE)
    # Equal evidence must tie, or the CPU's last bits decide who is above a cut.
    return np.maximum(scores, 100 * np.log(_IMPOSSIBLE)).round(6)


class _Oracle:
    """In its tables, a row is a node or one end of an edge, and a column that node's community."""

    def __init__(self, settings: Settings) -> None:
        self.settings, count, sizes = settings, settings.communities, settings.sizes
        self.node_centres, self.edge_centres, self.log_sizes = (
            settings.node_centres,
            settings.edge_centres,
            np.log(sizes),
        )
        self.other = 1 / max(count - 1, 1)
        mixing = settings.mixing if count > 1 else 0.0
        across = np.outer(sizes / np.maximum(1 - sizes, _IMPOSSIBLE), sizes) * (1 - np.eye(count))
        pairs = (1 - mixing) * np.diag(sizes) + mixing * (across + across.T) / 2
        # [l, k]: the chance that an edge of a node in k leads into l.
        self.leads_to = pairs / pairs.sum(axis=0)
        self.edges_change = settings.kind in RANDOM_KINDS and settings.outlier_edges

    def edge_factors(self, values: Array, far: Array) -> list[Array]:
        """For a normal node, and then as the kind of outlier needs. `far` is the other end's."""
        settings, rate = self.settings, self.settings.injected
        logs = _log_densities(values, self.edge_centres, settings.edge_spread)
        odd = _log_changed(values, self.edge_centres, settings) if self.edges_change else logs
        top = np.maximum(logs, odd).max(axis=1, keepdims=True)
        fits, link = np.exp(logs - top), self.leads_to[far]
        data = (fits + _at(fits, far)) / 2
        if settings.kind == "edge":
            far_foreign = (fits.sum(axis=1, keepdims=True) - _at(fits, far)) * self.other
            usual = link * ((1 - rate) * data + rate * far_foreign)
            return [usual, link, (1 - rate / 2) * fits + rate / 2 * far_foreign]
        if settings.kind == "link":
            kept, is_far = (fits + fits @ self.leads_to) / 2, far[:, None] == np.arange(len(link.T))
            by_theirs = ~is_far * self.other * np.exp(self.log_sizes[far, None] - self.log_sizes)
            return [
                (1 - rate) * link * data + rate * by_theirs * _at(kept, far),
                1.0 * is_far,
                kept,
            ]
        if self.edges_change:
            odd = np.exp(odd - top)
            changed = (odd + _at(odd, far)) / 2
            return [link * ((1 - rate) * data + rate * changed), link * changed]
        return [link * data]

    def log_odds(self, values: Array, sums: list[Array]) -> Array:
        """`sums` are the logs of `edge_factors`, summed over each node's edges."""
        own, usual, kind = _log_densities(values, self.node_centres), sums[0], self.settings.kind
        if kind in RANDOM_KINDS:
            outlier = _log_changed(values, self.node_centres, self.settings) + sums[-1]
        elif kind == "swap":
            outlier = usual + self._over_others(own)
        elif kind == "edge":
            outlier = own + sums[1] + self._over_others(sums[2])
        else:
            outlier = own + sums[2] + self._over_others(sums[1])
        normal = logsumexp(self.log_sizes + own + usual, axis=1)
        return logsumexp(self.log_sizes + outlier, axis=1) - normal

    def _over_others(self, logs: Array) -> Array:
        """The log of the mean over all communities but the column's."""
        before, after = np.full((2, *logs.shape), -1e300)
        before[:, 1:] = np.logaddexp.accumulate(logs[:, :-1], axis=1)
        after[:, :-1] = np.logaddexp.accumulate(logs[:, :0:-1], axis=1)[:, ::-1]
        return np.logaddexp(before, after) + np.log(self.other)


def _summed(rows: Array, indptr: Array) -> Array:
    sums, is_filled = np.zeros((len(indptr) - 1, rows.shape[1])), np.diff(indptr) > 0
    sums[is_filled] = np.add.reduceat(rows, indptr[:-1][is_filled])
    return sums


def _at(table: Array, lanes: Array) -> Array:
    return np.take_along_axis(table, lanes[:, None], axis=1)


def _log_densities(values: Array, means: Array, spread: float = 1.0) -> Array:
    """(rows, communities)"""
    squares = np.zeros((len(values), len(means)))
    for column, of_column in zip(values.T, means.T, strict=True):
        squares += (column[:, None] - of_column) ** 2
    return -0.5 * (squares / spread**2 + values.shape[1] * np.log(2 * np.pi * spread**2))


def _log_changed(values: Array, means: Array, settings: Settings) -> Array:
    """(rows, communities), for values that were changed at random."""
    if settings.kind == "noise":
        return _log_densities(values, means, settings.outlier_noise + _IMPOSSIBLE)
    inside = (np.abs(values - settings.middle) <= settings.outlier_range).all(axis=1)
    density = -values.shape[1] * np.log(2 * settings.outlier_range + _IMPOSSIBLE)
    return (density + np.where(inside, 0, np.log(_IMPOSSIBLE)))[:, None].repeat(len(means), axis=1)
