"""The data of all nodes, or of all edges, split by how a column is modelled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hcoda.compute import threads
from hcoda.errors import InputError


def read_only(values: Any, dtype: Any) -> np.ndarray:
    """A contiguous array that nobody can change: a copy, unless `values` is one already."""
    array = np.asarray(values)
    settled = not array.flags.writeable and array.base is None and array.flags.c_contiguous
    if settled and array.dtype == dtype:
        return array
    return seal(np.array(array, dtype=dtype, order="C"))


def seal(array: np.ndarray) -> np.ndarray:
    """Make an array read-only in place, so that `read_only` need not copy it."""
    array.flags.writeable = False
    return array


def row_positions(indptr: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For rows of a CSR layout: their own `indptr`, and where their entries stand."""
    starts = indptr[rows]
    lengths = indptr[rows + 1] - starts
    taken = np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])
    return taken, np.repeat(starts - taken[:-1], lengths) + np.arange(taken[-1])


@dataclass(frozen=True, eq=False)
class Counts:
    """A CSR matrix of non-negative amounts. A stored NaN is a missing cell.

    It stands in for `scipy.sparse`, which takes longer to import than a small fit takes to run.
    """

    indptr: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    n_columns: int

    def __post_init__(self) -> None:
        for name, dtype in (("indptr", np.int64), ("indices", np.int32), ("values", np.float64)):
            object.__setattr__(self, name, read_only(getattr(self, name), dtype))

    @classmethod
    def of(cls, matrix: Any) -> Counts:
        """From a dense (rows, columns) array or any SciPy sparse matrix."""
        if isinstance(matrix, cls):
            return matrix
        if hasattr(matrix, "tocsr"):
            csr = matrix.tocsr(copy=True)
            csr.sum_duplicates()
            csr.eliminate_zeros()
            return cls(csr.indptr, csr.indices, csr.data, csr.shape[1])
        dense = np.asarray(matrix)
        rows, columns = np.nonzero(dense)
        indptr = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=len(dense)))])
        return cls(seal(indptr), columns, dense[rows, columns], dense.shape[1])

    @classmethod
    def empty(cls, n_rows: int) -> Counts:
        return cls(seal(np.zeros(n_rows + 1, np.int64)), np.empty(0), np.empty(0), 0)

    def __len__(self) -> int:
        return len(self.indptr) - 1

    def entry_rows(self) -> np.ndarray:
        """The row of each stored entry."""
        if not len(self.values):
            return np.empty(0, np.int64)
        return np.repeat(np.arange(len(self)), np.diff(self.indptr))

    def totals(self) -> np.ndarray:
        """Each row's sum over the cells that are not missing."""
        return np.bincount(self.entry_rows(), np.nan_to_num(self.values), len(self))

    def take(self, rows: np.ndarray) -> Counts:
        indptr, positions = row_positions(self.indptr, np.asarray(rows, dtype=np.int64))
        indices, values = self.indices[positions], self.values[positions]
        return Counts(seal(indptr), seal(indices), seal(values), self.n_columns)

    def to_dense(self) -> np.ndarray:
        dense = np.zeros((len(self), self.n_columns))
        dense[self.entry_rows(), self.indices] = self.values
        return dense

    def to_scipy(self) -> Any:
        from scipy.sparse import csr_array

        parts = (self.values, self.indices, self.indptr)
        return csr_array(parts, shape=(len(self), self.n_columns), copy=True)


class Attributes:
    """Three blocks of columns with the same rows; a block may have no columns.

    Attributes
    ----------
    measurements : (rows, p) float64, NaN where missing
    counts : Counts of shape (rows, t)
    categories : (rows, c) int32 indices into `levels[column]`, -1 where missing
    """

    def __init__(
        self,
        n_rows: int,
        *,
        measurements: Any = None,
        measurement_names: Sequence[str] | None = None,
        counts: Any = None,
        count_names: Sequence[str] | None = None,
        categories: Any = None,
        category_names: Sequence[str] | None = None,
        levels: Sequence[Sequence[str]] = (),
    ) -> None:
        nothing = np.empty((n_rows, 0))
        self.n_rows = n_rows
        self.measurements = read_only(nothing if measurements is None else measurements, np.float64)
        self.counts = Counts.empty(n_rows) if counts is None else Counts.of(counts)
        self.categories = read_only(nothing if categories is None else categories, np.int32)
        if self.measurements.ndim != 2 or self.categories.ndim != 2:
            raise InputError("Attributes must be two-dimensional: a row for each node or edge.")
        self.measurement_names = _names(measurement_names, self.measurements.shape[1], "x")
        self.count_names = _names(count_names, self.counts.n_columns, "count")
        self.category_names = _names(category_names, self.categories.shape[1], "category")
        self.levels = tuple(tuple(column) for column in levels)
        self._validate()

    @property
    def names(self) -> tuple[str, ...]:
        return self.measurement_names + self.count_names + self.category_names

    def has_any(self) -> np.ndarray:
        """For each row, whether any of its cells holds something."""
        is_measured = (~np.isnan(self.measurements)).any(axis=1)
        return (self.counts.totals() > 0) | is_measured | (self.categories >= 0).any(axis=1)

    def take(self, rows: np.ndarray) -> Attributes:
        """The given rows, in the given order; a row may repeat."""
        return Attributes(
            len(rows),
            measurements=seal(threads.taken(self.measurements, rows)),
            measurement_names=self.measurement_names,
            counts=self.counts.take(rows) if self.count_names else None,
            count_names=self.count_names,
            categories=seal(np.take(self.categories, rows, axis=0)),
            category_names=self.category_names,
            levels=self.levels,
        )

    def _validate(self) -> None:
        for length in (len(self.measurements), len(self.counts), len(self.categories)):
            if length != self.n_rows:
                raise InputError(f"Attributes have {length} rows where {self.n_rows} are needed.")
        infinite = np.isinf(self.measurements)
        if infinite.any():
            row, column = np.argwhere(infinite)[0]
            raise InputError(
                f"Column {self.measurement_names[column]!r} is infinite at index {row}. "
                "Correct the value, or leave it missing."
            )
        bad = np.flatnonzero(np.isinf(self.counts.values) | (self.counts.values < 0))
        if len(bad):
            raise InputError(
                f"Count column {self.count_names[self.counts.indices[bad[0]]]!r} holds "
                f"{self.counts.values[bad[0]]:g} at index {self.counts.entry_rows()[bad[0]]}. "
                "Counts must be finite and not negative."
            )
        sizes = [len(column) for column in self.levels]
        if len(sizes) != len(self.category_names) or (self.categories >= np.array(sizes)).any():
            raise InputError("Each categorical column needs a level for every code that it uses.")


def _names(names: Sequence[str] | None, width: int, prefix: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{column}" for column in range(width))
    if len(names) != width:
        raise InputError(f"{len(names)} names were given for {width} columns.")
    return tuple(map(str, names))
