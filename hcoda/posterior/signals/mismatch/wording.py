"""Say what does not fit a node's surroundings, in the user's own columns.

The regression works on transformed columns. So what the surroundings suggest is read from the
node's peers: those nodes for which the regression predicts most nearly the same.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency
from hcoda.graph.attributes import Attributes
from hcoda.graph.profile import sampled
from hcoda.posterior.signals.mismatch.features import EDGES, OWN
from hcoda.wording import figure

Array = np.ndarray

# These were set by hand, and affect only the wording: the peers that are compared, the columns or
# partners that are named, and two budgets of time.
_PEERS = 40
_NAMED = 2
_MOST_ROWS_A_PEER = 50
_MOST_PARTNERS = 200


class _Gap(NamedTuple):
    """`size` runs from 0 to 1: a difference of ranks, or of shares."""

    size: float
    words: str


@dataclass
class Wording:
    """`expected` and `peers` are by kind: each node's prediction, and the nodes to compare with."""

    graph: Graph
    name_of: Callable[[int], str]
    kinds: Array
    expected: list[Array]
    peers: dict[int, Array]

    def __call__(self, node: int) -> str:
        if self.kinds[node] == OWN:
            ours, theirs = np.array([node]), self._peers(OWN, node)
            gaps = _largest(_gaps(self.graph.node_data, ours, theirs, "it has"))
            return f"has data that does not go with its neighbours{gaps}"
        if self.kinds[node] == EDGES:
            what = "rows" if self.graph._log else "edges"
            return f"has data on its {what} that does not go with its partners{self._on_rows(node)}"
        return f"has links that do not go with the rest of it{self._unrelated(node)}"

    def _peers(self, kind: int, node: int) -> Array:
        others, expected = self.peers[kind][self.peers[kind] != node], self.expected[kind]
        distances = ((expected[others] - expected[node]) ** 2).sum(axis=1)
        return others[np.argsort(distances, kind="stable")[: min(_PEERS, len(others) // 8 + 1)]]

    def _on_rows(self, node: int) -> str:
        rows, ours = self.graph.rows, self._rows_of(node)
        theirs = np.concatenate(
            [self._rows_of(peer)[:_MOST_ROWS_A_PEER] for peer in self._peers(EDGES, node)]
        )
        has = "it has" if len(ours) == 1 else "it typically has"
        gaps = list(_gaps(rows.data, ours, theirs, has))
        if rows.weights is not None:
            gaps += _of_number("weight", rows.weights, ours, theirs, has)
        return _largest(gaps)

    def _rows_of(self, node: int) -> Array:
        if self.graph._log is None:
            return self._adjacency.edges[self._slots(node)].astype(np.int64)
        # A log's rows are in the order of their senders.
        return np.arange(*np.searchsorted(self._senders, (node, node + 1)))

    def _unrelated(self, node: int) -> str:
        """Name the partners that share the fewest neighbours with the node's other partners."""
        partners = self._adjacency.neighbours[self._slots(node)]
        if self.graph._log is not None:
            partners = np.unique(self.graph.rows.ends[self._rows_of(node), 1])
        if len(partners) < 3:
            are = "only partner is" if len(partners) == 1 else "partners are"
            return f": its {are} {' and '.join(map(self.name_of, partners.tolist()))}"
        count, partners = len(partners), partners[:_MOST_PARTNERS]
        neighbourhoods = [
            np.setdiff1d(np.append(self._adjacency.neighbours[self._slots(each)], each), [node])
            for each in partners
        ]
        members, times = np.unique(np.concatenate(neighbourhoods), return_counts=True)
        shared = [
            (times[np.searchsorted(members, neighbourhood)] - 1).mean()
            for neighbourhood in neighbourhoods
        ]
        least = partners[np.argsort(shared, kind="stable")[:_NAMED]]
        names = " and ".join(map(self.name_of, least.tolist()))
        return f": of its {count:,} partners, {names} have the least to do with the others"

    def _slots(self, node: int) -> slice:
        return slice(*self._adjacency.indptr[node : node + 2])

    @cached_property
    def _adjacency(self) -> Adjacency:
        return Adjacency.of(self.graph.edges, self.graph.n_nodes)

    @cached_property
    def _senders(self) -> Array:
        return np.ascontiguousarray(self.graph.rows.ends[:, 0], np.int64)


def _largest(gaps: Iterator[_Gap] | list[_Gap]) -> str:
    ranked = sorted((gap for gap in gaps if gap.size > 0), key=lambda gap: -gap.size)[:_NAMED]
    # A much smaller gap would only distract.
    named = [gap.words for gap in ranked if gap.size > ranked[0].size / 2]
    return (
        f": they suggest {'; and '.join(named)}" if named else ", though no one column stands out"
    )


def _gaps(data: Attributes, ours: Array, theirs: Array, has: str) -> Iterator[_Gap]:
    for name, values in zip(data.measurement_names, data.measurements.T, strict=True):
        yield from _of_number(name, values, ours, theirs, has)
    for name, codes, levels in zip(
        data.category_names, data.categories.T, data.levels, strict=True
    ):
        uses = [np.bincount(codes[rows] + 1, None, len(levels) + 1)[1:] for rows in (ours, theirs)]
        if all(each.any() for each in uses):
            gaps = uses[0] / uses[0].sum() - uses[1] / uses[1].sum()
            words = f"{levels[gaps.argmin()]} for {name}, and {has} {levels[gaps.argmax()]}"
            yield _Gap(float(gaps.max()), words)
    if data.count_names:
        sums = [np.nansum(data.counts.take(rows).to_dense(), axis=0) for rows in (ours, theirs)]
        if len(data.count_names) == 1:
            yield from _of_number(data.count_names[0], data.counts.totals(), ours, theirs, has)
        elif all(each.any() for each in sums):
            own, usual = (each / each.sum() for each in sums)
            at = int(np.abs(own - usual).argmax())
            name = data.count_names[at]
            words = f"{usual[at]:.0%} of its counts in {name}, and it has {own[at]:.0%}"
            yield _Gap(float(abs(own[at] - usual[at])), words)


def _of_number(name: str, values: Array, ours: Array, theirs: Array, has: str) -> list[_Gap]:
    own, usual = (sampled(values[rows]) for rows in (ours, theirs))
    if not (len(own) and len(usual)):
        return []
    every, middles = sampled(values[:: len(values) // 2000 + 1]), (np.median(own), np.median(usual))
    if not len(every):
        return []
    # A column in which the peers disagree among themselves suggests little.
    low, high = np.quantile(usual, (0.25, 0.75))
    nearest = np.clip(middles[0], low, high)
    ranks = [np.mean(every < at) + np.mean(every == at) / 2 for at in (middles[0], nearest)]
    words = f"about {figure(middles[1])} for {name}, and {has} {figure(middles[0])}"
    return [_Gap(float(abs(ranks[0] - ranks[1])), words)]
