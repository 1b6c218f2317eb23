"""Tables with eight values a row, however many communities there are.

A lane of a node's row stands for one of its candidate communities. With up to seven communities
every node has them all, in order. The last lane, and any that is left over, stands for "none of
these", whose number is that of the communities.
"""

from itertools import product
from typing import Any, NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.compute.jit import inline
from hcoda.models.lanes import padded
from hcoda.models.lanes.functions import add_to
from hcoda.models.lanes.vector import gather, gather_from_two, load, scatter_add

LANES = 8
LAST = LANES - 1
# Single-precision sums stay accurate over this many rows.
_ROWS_A_SUM = 1 << 15
_SUMS_AT_ONCE = 8


class Candidates(NamedTuple):
    """What the lanes of some rows stand for, as a kernel reads it.

    Attributes
    ----------
    communities : a row of lanes for each node, or one for all
    owners : the node whose lanes each row has; empty where all have the same
    stride : rows of lanes that one value for each community, and for none, takes up
    """

    communities: np.ndarray
    owners: np.ndarray
    stride: int
    n_communities: int


class ByCandidate(NamedTuple):
    """`values` is (sides, rows, LANES). An edge has a side for each end, if their lanes differ."""

    values: np.ndarray
    sides: tuple[Candidates, ...]

    @classmethod
    def zeros(
        cls, communities: np.ndarray, owners: np.ndarray, n_communities: int
    ) -> "ByCandidate":
        """`communities` is (nodes or 1, LANES), and `owners` (rows, sides)."""
        columns = owners.T if n_communities > LAST else np.empty((1, 0))
        sides = tuple(
            Candidates(padded.rows(communities), column, stride_for(n_communities), n_communities)
            for column in np.ascontiguousarray(columns, np.uint32)
        )
        return cls(padded.zeros((len(sides), len(owners), LANES), np.float32), sides)

    def communities(self, side: int, rows: Any = slice(None)) -> np.ndarray:
        """(rows, LANES)"""
        table, owners = self.sides[side].communities["lanes"], self.sides[side].owners
        shape = self.values[side, rows].shape
        return (table[owners[rows]] if len(owners) else np.broadcast_to(table, shape)).astype(
            np.int32
        )

    def totals(self, weights: np.ndarray) -> np.ndarray:
        """(communities,): the sum over rows of value × weight, for a table of one side."""
        count = self.sides[0].n_communities
        if count <= LAST:
            return (weights @ self.values[0])[:count].astype(float)
        weighted = self.values[0] * weights[:, None]
        return np.bincount(self.communities(0).ravel(), weighted.ravel(), count + 1)[:count]


def stride_for(n_communities: int) -> int:
    return n_communities // LANES + 1


def by_community(values: np.ndarray) -> np.ndarray:
    """`values` (..., communities) as a table for `pick`, with 0 for "none"."""
    width = LANES * stride_for(values.shape[-1])
    table = np.zeros((*values.shape[:-1], width), np.float32)
    table[..., : values.shape[-1]] = values
    return padded.rows(table.reshape(-1, LANES))


@inline
def lanes_of(candidates: Candidates, row: int) -> Any:
    owner = candidates.owners[row] if candidates.stride > 1 else np.uint32(0)
    return load(candidates.communities, owner)


@inline
def pick(table: np.ndarray, row: int, lanes: Any, stride: int) -> Any:
    """From a row with a value for each community, those of `lanes`."""
    if stride == 1:
        return load(table, row)
    if stride == 2:
        return gather_from_two(table, np.int64(row) * stride, lanes)
    return gather(table, np.int64(row) * stride, lanes)


@inline
def tally(table: np.ndarray, row: int, lanes: Any, stride: int, values: Any) -> None:
    if stride > 1:
        scatter_add(table, np.int64(row) * stride, lanes, values)
    else:
        add_to(table, row, values)


def summed_by_community(
    kernel: Any,
    table: ByCandidate,
    n_sums: int,
    before: Any,
    between: tuple[Any, ...] = (),
    *,
    enough: int | None = None,
) -> np.ndarray:
    """(n_sums, communities), by `kernel(before, values, *between, candidates, sums, rows...)`.

    With more than `enough` rows, only evenly spaced runs of about so many are summed.
    """
    n_rows, count = table.values.shape[1], table.sides[0].n_communities

    def part(span: tuple[int, int]) -> np.ndarray:
        side, start = span
        sums = by_community(np.zeros((n_sums, count)))
        values, stop = padded.rows(table.values[side]), min(start + _ROWS_A_SUM, n_rows)
        kernel(before, values, *between, table.sides[side], sums, start, stop)
        return sums["lanes"].reshape(n_sums, -1)[:, :count]

    step = max(n_rows // (enough or n_rows or 1), 1)
    spans = list(product(range(len(table.sides)), range(0, n_rows, _ROWS_A_SUM * step)))
    total = np.zeros((n_sums, count))
    for first in range(0, len(spans), _SUMS_AT_ONCE):
        for sums in threads.each(part, spans[first : first + _SUMS_AT_ONCE]):
            total += sums
    return total
