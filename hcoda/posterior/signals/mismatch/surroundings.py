"""What the rest of the graph says about an ego. The ego's own node is left out of all of it."""

from typing import Any, NamedTuple

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.models.initialization.kmeans import squared_distances
from hcoda.posterior.signals.mismatch.egos import Egos, Population
from hcoda.posterior.signals.mismatch.support import link_support

Array = np.ndarray


# A partner's usual value is shrunk towards the mean of all arcs, as if by this many more arcs.
_PRIOR_ARCS = 1
# Added to the chances of `link_support` before their logarithm is taken.
_FLOOR = 1e-5


class View(NamedTuple):
    """Blocks of columns, with a row for each ego.

    Attributes
    ----------
    own, sent : its own data, and the mean of what it sends
    near : the data of its partners and of theirs, what they usually get, and what it gets itself
    links : its degree, its partners' degrees, and how well its links are supported
    gaps : how far what it sends is from what each partner usually gets
    unlikeness : how far its own data is from each partner's
    """

    own: Array
    sent: Array
    near: Array
    links: Array
    gaps: Array
    unlikeness: Array

    def take(self, egos: Array) -> "View":
        return View(*(block[egos] for block in self))


class Surroundings:
    """Sums of what each node receives, from which the `View` of any ego is computed."""

    def __init__(self, graph: Graph, population: Population, adjacency: Adjacency) -> None:
        self.everyone = everyone = population.egos
        self.adjacency, self.is_directed = adjacency, population.is_directed
        self.n_nodes, senders = graph.n_nodes, everyone.owners
        self.keys = senders * self.n_nodes + everyone.partners
        self.n_senders = np.bincount(everyone.partners, minlength=self.n_nodes).astype(np.float32)
        into = everyone.matrix(np.ones(len(senders), np.float32), self.n_nodes).T
        self.senders_data = into @ everyone.own
        self.received = np.zeros((self.n_nodes, everyone.values.shape[1] + 1), np.float32)
        for sums, values in zip(self.received.T, _with_sizes(everyone).T, strict=True):
            sums[:] = np.bincount(everyone.partners, values, self.n_nodes)

    def view(self, egos: Egos) -> View:
        owners, summing = egos.owners, egos.summing()
        counts = np.maximum(egos.degrees, 1)[:, None].astype(np.float32)

        def mean(values: Array) -> Array:
            return summing @ values / counts

        real, is_real = self._arcs(egos.nodes[owners], egos.partners)
        n_others = self.n_senders[egos.partners] - is_real
        shares = 1 / (n_others + _PRIOR_ARCS)
        values = _with_sizes(egos)
        # What the ego's real node sends is taken out, so that it cannot predict itself.
        own_part = _with_sizes(self.everyone, real) * is_real[:, None]
        usual = (np.take(self.received, egos.partners, axis=0) - own_part) * shares[:, None]

        true_data = self.everyone.own[egos.nodes]
        beyond = egos.matrix(shares, self.n_nodes) @ self.senders_data / counts
        beyond -= mean((shares * is_real)[:, None]) * true_data
        partners = egos.matrix(np.ones(len(owners), np.float32), self.n_nodes) @ self.everyone.own
        near = [partners / counts, beyond, mean(usual)]

        support = np.log(link_support(egos, self.adjacency) + np.float32(_FLOOR))
        of_arcs = np.column_stack([np.log1p(n_others), support, values[:, -1]])
        links = [np.log(counts), *_summaries(of_arcs, egos, mean)]
        gaps = values - usual
        squares = np.column_stack([(gaps**2).mean(axis=1), (values * usual).mean(axis=1)])
        judged = [np.sqrt(mean(gaps**2)), mean(gaps), *_summaries(squares, egos, mean)]
        judged.append(np.sqrt(np.maximum(mean(values**2) - mean(values) ** 2, 0)))
        if self.is_directed:
            senders = self.n_senders[egos.nodes, None]
            near += [
                each[egos.nodes] / (senders + 1) for each in (self.senders_data, self.received)
            ]
            back, is_mutual = self._arcs(egos.partners, egos.nodes[owners])
            links += [np.log1p(senders), mean(is_mutual[:, None].astype(np.float32))]
            differences = (values - _with_sizes(self.everyone, back)) * is_mutual[:, None]
            judged.append(mean((differences**2).mean(axis=1, keepdims=True)) / (links[-1] + 0.01))
        return View(
            own=egos.own,
            sent=mean(egos.values),
            near=np.hstack(near, dtype=np.float32),
            links=np.hstack(links, dtype=np.float32),
            gaps=np.hstack(judged, dtype=np.float32),
            unlikeness=self.unlikeness(egos),
        )

    def unlikeness(self, egos: Egos) -> Array:
        """Summaries of the log squared distance from each ego's own data to its partners'."""
        if not egos.own.shape[1]:
            return egos.own
        squares = squared_distances(egos.own, egos.owners, self.everyone.own, egos.partners)
        distances = np.log(squares / egos.own.shape[1] + 0.01)[:, None]
        summing, counts = egos.summing(), np.maximum(egos.degrees, 1)[:, None]
        return np.hstack(_summaries(distances, egos, lambda v: summing @ v / counts), dtype="f4")

    def _arcs(self, senders: Array, receivers: Array) -> tuple[Array, Array]:
        """The graph's arc for each pair, and whether there is one."""
        keys = senders.astype(np.int64) * self.n_nodes + receivers
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return places, self.keys[places] == keys


def _with_sizes(egos: Egos, arcs: Any = slice(None)) -> Array:
    return np.column_stack([egos.values[arcs], np.log(egos.sizes[arcs].astype(np.float32))])


def _summaries(values: Array, egos: Egos, mean: Any) -> list[Array]:
    """Over each ego's arcs: the mean, the standard deviation, the least and the greatest."""
    means, has_arcs = mean(values), egos.degrees > 0
    extremes = np.zeros((2, *means.shape), np.float32)
    for out, how in zip(extremes, (np.minimum, np.maximum), strict=True):
        out[has_arcs] = how.reduceat(values, egos.starts[:-1][has_arcs])
    return [means, np.sqrt(np.maximum(mean(values**2) - means**2, 0)), *extremes]
