"""Looks up the rows of a node, of its peers and of its partners."""

from copy import copy

import numpy as np

from hcoda.compute.sorting import grouped
from hcoda.graph import Graph
from hcoda.graph.attributes import row_positions
from hcoda.graph.row_features import CATEGORY, features_of
from hcoda.models.outcome import RowTests, Test

Array = np.ndarray

_FEWEST_PEERS, _ENOUGH_PEERS, _ENOUGH_ROWS = 50, 5000, 50_000


class RowIndex:
    """A side is 0 for sending and 1 for receiving. An undirected row is listed twice, as if each
    of its ends had sent it."""

    def __init__(self, graph: Graph, row_tests: RowTests) -> None:
        self.graph, self.log, self.row_tests = graph, graph.rows, row_tests
        ends = self.log.ends
        self.ends = ends if self.log.directed else np.vstack([ends, ends[:, ::-1]])
        self.features = {(each.kind, each.name): each for each in features_of(self.log)}
        self._by_node = [grouped(end, graph.n_nodes) for end in self.ends.T]
        self._peers: dict[tuple[int, int, int | None], tuple[Array, Array]] = {}
        self._types = self.log.types
        self._type: int | None = None

    def of_node(self, node: int, side: int) -> Array:
        order, starts = self._by_node[side]
        return self._typed(order[starts[node] : starts[node + 1]].astype(np.int64))

    def of_peers(self, node: int, side: int) -> Array:
        """The rows of a sample of the unsuspected nodes in the same role."""
        role = int(self.row_tests.roles[node])
        if (key := (role, side, self._type)) not in self._peers:
            rows = self._typed(self._of_role(role, side))
            self._peers[key] = rows, self.ends[rows, side]
        rows, owners = self._peers[key]
        return rows[owners != node]

    def of_type(self, code: int) -> "RowIndex":
        """A copy of the index that finds only the rows of this type."""
        other = copy(self)
        other._type = code
        return other

    def types_in(self, rows: Array) -> list[int]:
        return [] if self._types is None else np.unique(self._types[rows % len(self.log)]).tolist()

    @property
    def among(self) -> str:
        """Such as ", among rows with type refund"; empty where all rows are found."""
        if self._type is None or (column := self.log.type_column) is None:
            return ""
        levels = ("missing", *self.features[CATEGORY, column].levels)
        return f", among rows with {column} {levels[self._type]}"

    def of_others(self, node: int, partner: int, side: int) -> Array:
        """The partner's rows with other nodes: those of the same role, if it has any."""
        rows, roles = self.of_node(partner, 1 - side), self.row_tests.roles
        rows = rows[self.ends[rows, side] != node]
        alike = rows[roles[self.ends[rows, side]] == roles[node]]
        return alike if len(alike) else rows

    def values(self, test: Test, rows: Array) -> Array:
        return self.features[test.kind, test.name].values[rows % len(self.log)]

    def numbers(self, test: Test, rows: Array) -> Array:
        """Without those that are missing."""
        values = self.values(test, rows)
        return values[~np.isnan(values)]

    def times(self, rows: Array) -> Array:
        assert self.log.times is not None
        return self.log.times[rows % len(self.log)]

    def pairs(self, rows: Array) -> tuple[Array, Array]:
        """The different pairs of source and target, (pairs, 2), and the rows of each."""
        keys = self.ends[rows].astype(np.int64) @ [self.graph.n_nodes, 1]
        keys, counts = np.unique(keys, return_counts=True)
        return np.column_stack(np.divmod(keys, self.graph.n_nodes)), counts

    def _of_role(self, role: int, side: int) -> Array:
        """The rows of an evenly spaced sample of the role's unsuspected nodes."""
        members = np.flatnonzero((self.row_tests.roles == role) & (self.row_tests.node_odds <= 0))
        order, starts = self._by_node[side]
        n_rows = int((starts[members + 1] - starts[members]).sum(dtype=np.int64))
        step = min(n_rows // _ENOUGH_ROWS, len(members) // _FEWEST_PEERS)
        some = members[:: max(step, len(members) // _ENOUGH_PEERS) + 1]
        return order[row_positions(starts.astype(np.int64), some)[1]].astype(np.int64)

    def _typed(self, rows: Array) -> Array:
        if self._type is None or self._types is None:
            return rows
        return rows[self._types[rows % len(self.log)] == self._type]
