"""Tests which columns are related to the graph's links.

A column such as age may split the nodes neatly and yet say nothing about who links with whom.
Left in, it would multiply the communities. Each column gets a z-score for how alike linked rows
are in it. A column with no sign of that is modelled as the same in every community. It can still
be extreme, or explain noise that it shares with other columns.

The test is of autocorrelation over the edges: with x the centred ranks of a node column, the sum of
xᵢ xⱼ over the edges (i, j) is compared with its standard deviation. See `covariance_z`.
"""

from collections.abc import Callable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.models.distributions.columns import columns_of
from hcoda.models.initialization import embedding
from hcoda.posterior.calibration import covariance_z

# A column is unrelated if its z-score is at most the first, while another's is above the second.
_NO_SIGN = 4.0
_STRONG_SIGN = 12.0
# To save time: only a category's commonest levels are tested.
_LEVELS_TESTED = 8

Test = Callable[[np.ndarray], float]


class Relevance(NamedTuple):
    """A mask over the measurements and one over the categories. Counts are always used."""

    measurements: np.ndarray
    categories: np.ndarray

    @classmethod
    def everything(cls, data: Attributes) -> "Relevance":
        return cls(*(np.ones(len(n), bool) for n in (data.measurement_names, data.category_names)))

    def of(self, data: Attributes) -> Attributes:
        """Only the relevant columns."""
        if self.measurements.all() and self.categories.all():
            return data
        return Attributes(
            data.n_rows,
            measurements=data.measurements[:, self.measurements],
            measurement_names=[*compress(data.measurement_names, self.measurements)],
            counts=data.counts,
            count_names=data.count_names,
            categories=data.categories[:, self.categories],
            category_names=[*compress(data.category_names, self.categories)],
            levels=[*compress(data.levels, self.categories)],
        )

    def left_out(self, data: Attributes) -> tuple[str, ...]:
        names = data.measurement_names + data.category_names
        used = {name for name, kept in zip(names, np.concatenate(self), strict=True) if kept}
        return tuple(dict.fromkeys(name for name in names if name not in used))


def relevance(graph: Graph, is_log: bool, rng: np.random.Generator) -> tuple[Relevance, Relevance]:
    """For the node columns and for the edge columns."""
    sources, targets = graph.edges.T.astype(np.intp)

    def at_nodes(values: np.ndarray) -> np.ndarray:
        return np.bincount(sources, values, graph.n_nodes) + np.bincount(
            targets, values, graph.n_nodes
        )

    carried = embedding.coordinates(graph.edge_data, rng, by_blas=True)
    around = np.array([at_nodes(column) for column in carried.T]).reshape(-1, graph.n_nodes)

    def of_nodes(values: np.ndarray) -> float:
        """The z-score for a node's value going with its neighbours', or with its edges' data."""
        pairs = [(values[sources], values[targets]), *((each, values) for each in around)]
        return max(abs(float(covariance_z(*pair))) for pair in pairs)

    def of_edges(values: np.ndarray) -> float:
        """The z-score for an edge's value going with those of the other edges at its ends."""
        squares = at_nodes(values**2)
        spread = np.sqrt(2 * np.maximum(squares**2 - at_nodes(values**4), 0).sum())
        return float((at_nodes(values) ** 2 - squares).sum() / (spread + 1e-12))

    scores = [_scores(graph.node_data, of_nodes), _scores(graph.edge_data, of_edges)]
    signs = [score for table in scores for block in table for score in block]
    if graph.node_data.count_names:
        signs += map(
            of_nodes, embedding.coordinates(graph.node_data, rng).T[-embedding.DIMENSIONS :]
        )
    signs += (
        [*map(of_edges, carried.T[-embedding.DIMENSIONS :])] if graph.edge_data.count_names else []
    )
    # If no column is strongly related, the tests may lack power, and the data may be the only
    # evidence of communities, so all columns are kept. A log is exempt, since it also has its rows.
    bar = _NO_SIGN if is_log or max(signs, default=0) > _STRONG_SIGN else -np.inf
    nodes, edges = (Relevance(*(block > bar for block in table)) for table in scores)
    return nodes, edges


def _scores(data: Attributes, test: Test) -> tuple[np.ndarray, np.ndarray]:
    measurements = [
        max(map(test, _rank_scores(column)), default=0) for column in columns_of(data.measurements)
    ]
    categories = [max(map(test, _indicators(codes)), default=0) for codes in data.categories.T]
    return np.array(measurements, float), np.array(categories, float)


def _rank_scores(column: np.ndarray) -> Iterator[np.ndarray]:
    """A column's ranks and their distance from the middle, to test location and spread."""
    seen = ~np.isnan(column)
    if seen.any():
        _, inverse, times = np.unique(column[seen], return_inverse=True, return_counts=True)
        ranks = ((np.cumsum(times) - times / 2) / seen.sum() - 0.5)[inverse]
        yield _centred(ranks, seen)
        yield _centred(np.abs(ranks), seen)


def _indicators(codes: np.ndarray) -> Iterator[np.ndarray]:
    seen = codes >= 0
    for level in np.argsort(-np.bincount(codes[seen]), kind="stable")[:_LEVELS_TESTED]:
        yield _centred(codes[seen] == level, seen)


def _centred(values: np.ndarray, seen: np.ndarray) -> np.ndarray:
    centred = np.zeros(len(seen))
    centred[seen] = values - values.mean()
    return centred
