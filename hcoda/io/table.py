"""A table of nodes or edges, with what is needed to point at one of its rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hcoda.errors import InputError
from hcoda.io import limits
from hcoda.io.cells.labels import as_text, lookalikes, sample
from hcoda.wording import shortened

# The number that a format gives an edge without naming it: the weight, unless one is negative.
UNNAMED_VALUE = "(value)"

# Joins the items of a cell that is a list, in Parquet or JSON.
_BETWEEN_ITEMS = "; "
_EXAMPLES, _ROWS_FOR_EXAMPLES = 3, 200


class Decision(NamedTuple):
    """What became of a column. `word` is its purpose or its kind, as in a saved reading."""

    word: str
    reason: str
    examples: tuple[str, ...]


@dataclass
class Table:
    """
    Attributes
    ----------
    columns : by name, all different; a column with no name is called "column 3"
    title : the file's name or "the node table", for notes
    origin : the same with the whole path, for errors
    place : for a row's position, such as "line 12"
    has_header : if not, the columns are called column1, column2 and so on
    index : the unnamed columns that were a DataFrame's index
    declared_text : columns that the file says are no numbers
    from_file : ids are trimmed, and remedies name flags in place of keywords
    epoch : in a workbook, the number of the day on which 1970 begins
    lists : the columns that the file says are lists, and what now parts their items
    damaged, absent : what is wrong with a row; and for a column, a file of the table that lacks it
    numbers : each row's place in the input, once rows are skipped or repeated
    sparse_counts : more columns, too many to hold one by one
    is_partial : only the first rows were read
    is_watched, decisions, layout : whether to record what becomes of each column; that record;
        and the settings that were detected
    """

    columns: dict[str, pd.Series]
    title: str
    origin: str
    place: Callable[[int], str]
    from_file: bool = True
    delimiter: str | None = None
    has_header: bool = True
    index: set[str] = field(default_factory=set)
    declared_text: set[str] = field(default_factory=set)
    unnamed: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    epoch: int | None = None
    lists: dict[str, str] = field(default_factory=dict)
    damaged: dict[int, str] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)
    numbers: np.ndarray | None = None
    sparse_counts: Any = None
    is_partial: bool = False
    is_watched: bool = False
    decisions: dict[str, Decision] = field(default_factory=dict)
    layout: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, names: Sequence[Any], columns: Iterable[pd.Series], **details: Any) -> Table:
        table = cls({}, **details)
        for position, (label, column) in enumerate(zip(names, columns, strict=True), 1):
            name = " ".join(as_text(label).split())
            if not name or re.fullmatch(r"Unnamed: \d+(\.\d+)?", name):
                name = f"column {position}"
                table.unnamed.add(name)
            for part, cells in _as_plain_columns(name, column, table).items():
                numbered = (f"{part}.{n}" for n in range(1, len(table.columns) + 1))
                if part in table.columns:
                    other = next(each for each in numbered if each not in table.columns)
                    table.note(f"another column is called {part}, so column {position} is {other}.")
                    part = other
                table.columns[part] = cells
        return table

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, title: str, **details: Any) -> Table:
        """A named index, or one of text, becomes the first columns."""
        names, columns = list(frame.columns), [column for _, column in frame.items()]
        index = frame.index
        for level in reversed(range(index.nlevels)):
            name, values = index.names[level], index.get_level_values(level)
            if name not in names and (name is not None or not isinstance(index, pd.RangeIndex)):
                names.insert(0, "" if name is None else name)
                columns.insert(0, pd.Series(values))
        defaults = {"origin": title, "from_file": False, "place": lambda row: f"index {index[row]}"}
        table = cls.of(names, columns, title=title, **defaults | details)
        n_levels = len(names) - frame.shape[1]
        table.index = table.unnamed & set(list(table.columns)[:n_levels])
        return table

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.title}: {sentence}")

    def decide(self, name: str, word: str, reason: str) -> None:
        if self.is_watched:
            cells = dict.fromkeys(filter(None, sample(self.columns[name], _ROWS_FOR_EXAMPLES)))
            self.decisions[name] = Decision(word, reason, tuple(cells)[:_EXAMPLES])

    def decided(self) -> dict[str, Decision]:
        """In the order of the columns."""
        return {name: self.decisions[name] for name in self.columns}

    def refuse_damage(self) -> None:
        for row, problem in self.damaged.items():
            raise self.error(problem, row)

    def keep(self, rows: np.ndarray) -> None:
        """Only these rows, which may repeat. Each is still located where it was."""
        place = self.place
        self.columns = {name: column.iloc[rows] for name, column in self.columns.items()}
        self.numbers = rows if self.numbers is None else self.numbers[rows]
        self.place, self.damaged = lambda row: place(int(rows[row])), {}

    def note_lookalikes(self, texts: list[str], what: str) -> None:
        if pair := lookalikes(texts):
            first, second = (repr(shortened(text)) for text in pair)
            self.note(f"{first} and {second} look alike, and were kept as two {what}.")

    def error(self, problem: str, row: int | None = None, column: str | None = None) -> InputError:
        where = [self.origin]
        if row is not None:
            where.append(self.place(int(row)))
        if column is not None:
            where.append(f"column {column!r}")
        return InputError(f"{', '.join(where)}: {problem}")

    def flag(self, keyword: str) -> str:
        """How this table's user gives the choice called `keyword`."""
        return f"--{keyword.replace('_', '-')}" if self.from_file else f"{keyword}="

    def with_first(self, *keys: str) -> Table:
        self.columns = {name: self.columns[name] for name in (*keys, *self.columns)}
        return self

    def drop_last_row(self) -> None:
        self.columns = {name: column.iloc[:-1] for name, column in self.columns.items()}
        self.damaged.pop(len(self), None)


class Tables(NamedTuple):
    """What a file says of a graph. Where it does not say, `directed` and `two_mode` are None.

    `keyed` tables have the id, or the two ends, as their first columns.
    """

    nodes: Table | None
    edges: Table
    keyed: bool = False
    directed: bool | None = None
    two_mode: bool | None = None


def _as_plain_columns(name: str, column: pd.Series, table: Table) -> dict[str, pd.Series]:
    """Durations become seconds, vectors of one length a column for each place, and other lists
    text. Those are added to the table's `lists`."""
    if isinstance(column.dtype, pd.ArrowDtype):
        column = pa.array(column).to_pandas(integer_object_nulls=True)
    if column.dtype.kind == "m":
        return {name: column.dt.total_seconds()}
    cells = column.iloc[:1000] if column.dtype == object else ()
    if any(isinstance(cell, timedelta) for cell in cells):
        return {name: column.map(lambda c: c.total_seconds() if isinstance(c, timedelta) else c)}
    # A tuple may be an id, as those of a grid are.
    if not any(isinstance(cell, list | np.ndarray) for cell in cells):
        return {name: column}
    known = column.notna().to_numpy()
    vectors: np.ndarray = np.empty(0)
    with suppress(ValueError):
        vectors = np.array(column[known].tolist())
    if vectors.ndim == 2 and vectors.size and vectors.dtype.kind in "biuf":
        limits.check_table(len(column), len(table.columns) + vectors.shape[1], table.origin)
        block = np.full((vectors.shape[1], len(column)), np.nan)
        block[:, known] = vectors.T
        return {f"{name}{at}": pd.Series(values) for at, values in enumerate(block)}
    table.lists[name] = _BETWEEN_ITEMS
    return {name: column.map(_as_listed)}


def _as_listed(cell: Any) -> str:
    items = cell if isinstance(cell, list | np.ndarray) else [cell]
    return _BETWEEN_ITEMS.join(map(as_text, items))
