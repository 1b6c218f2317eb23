"""A log's rows by arc. An arc is all the rows of one type from one node to another."""

from typing import NamedTuple

import numpy as np

from hcoda.compute.jit import Kernel
from hcoda.compute.sorting import grouped
from hcoda.graph.rows import Rows

Array = np.ndarray


class Side(NamedTuple):
    """The arcs from the point of view of their senders (`number` 0) or their receivers (1).

    Attributes
    ----------
    owners, partners : (arcs,) the node that is judged, and the other
    by_partner, partner_starts : the arcs in the order of `partners`, as CSR
    """

    number: int
    owners: Array
    partners: Array
    by_partner: Array
    partner_starts: Array


class Arcs(NamedTuple):
    """The arcs of a log, each of which is a run of consecutive rows.

    Attributes
    ----------
    starts : (arcs + 1,) each arc's first row
    sizes, types, edges : (arcs,) its number of rows, its type, and its merged edge
    shares : (arcs,) 1 over the number of types that go from its source to its target
    sides : sending and receiving; an undirected log has each row both ways, and one side
    """

    n_nodes: int
    starts: Array
    sizes: Array
    types: Array
    edges: Array
    shares: Array
    sides: tuple[Side, ...]
    type_column: str | None

    @classmethod
    def of(cls, rows: Rows, n_nodes: int) -> "Arcs":
        """Group `rows`, which must be in canonical order, into arcs."""
        types = np.zeros(len(rows), np.int32) if rows.types is None else rows.types
        is_first = np.ones(len(rows) + 1, bool)
        is_first[1:-1] = types[1:] != types[:-1]
        for end in rows.ends.T:
            is_first[1:-1] |= end[1:] != end[:-1]
        starts = np.flatnonzero(is_first)
        ends = [end[starts[:-1]] for end in rows.ends.T]
        sides = tuple(
            Side(side, ends[side], ends[1 - side], *grouped(ends[1 - side], n_nodes))
            for side in range(1 + rows.directed)
        )
        firsts = starts[:-1]
        pairs = np.cumsum((np.diff(ends[0], prepend=-1) != 0) | (np.diff(ends[1], prepend=-1) != 0))
        shares = (1 / np.bincount(pairs)[1:]).astype(np.float32)[pairs - 1]
        return cls(
            n_nodes,
            starts,
            np.diff(starts),
            types[firsts],
            rows.edges[firsts],
            shares,
            sides,
            rows.type_column,
        )

    @property
    def n_types(self) -> int:
        return int(self.types.max()) + 1

    def spread(self, values: Array) -> Array:
        """Repeat each arc's value for each of its rows."""
        return values if len(self.sizes) == self.starts[-1] else np.repeat(values, self.sizes)

    def reduced(self, values: Array, how: np.ufunc = np.add) -> Array:
        """Reduce the values of each arc's rows to one, by default their sum."""
        is_plain = len(self.sizes) == self.starts[-1]
        return values if is_plain else how.reduceat(values, self.starts[:-1])

    def from_others(self, side: Side, classes: Array, codes: Array, amounts: Array) -> Array:
        """For each row, a leave-one-arc-out sum of `amounts` at its partner.

        The sum is over the rows that have the same code, in the partner's other arcs of the same
        class. Rows with the code -1 get 0.
        """
        sums = np.zeros(len(codes), np.float32)
        scratch = np.zeros((int(classes.max()) + 1, int(codes.max()) + 2))
        rows = codes.astype(np.int8, copy=False), amounts.astype(np.float32, copy=False)
        _from_others(*side[3:], self.starts, classes.astype(np.int32), *rows, scratch, sums)
        return sums


@Kernel
def _from_others(
    by_partner: Array,
    partner_starts: Array,
    starts: Array,
    classes: Array,
    codes: Array,
    amounts: Array,
    totals: Array,
    out: Array,
) -> None:
    """`totals` is scratch, by class and code, and is all zeros between partners."""
    for partner in range(len(partner_starts) - 1):
        arcs = by_partner[partner_starts[partner] : partner_starts[partner + 1]]
        for arc in arcs:
            for row in range(starts[arc], starts[arc + 1]):
                totals[classes[arc], codes[row] + 1] += amounts[row]
        for arc in arcs:
            rows, own = range(starts[arc], starts[arc + 1]), totals[classes[arc]]
            for row in rows:
                own[codes[row] + 1] -= amounts[row]
            for row in rows:
                out[row] = own[codes[row] + 1] if codes[row] >= 0 else 0
            for row in rows:
                own[codes[row] + 1] += amounts[row]
        for arc in arcs:
            for row in range(starts[arc], starts[arc + 1]):
                totals[classes[arc], codes[row] + 1] = 0
