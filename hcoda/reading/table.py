"""A table of nodes or edges, with what is needed to point at one of its rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hcoda.errors import InputError
from hcoda.reading.cells.labels import as_text, lookalikes
from hcoda.wording import shortened

# The number that a format gives an edge without naming it: the weight, unless one is negative.
UNNAMED_VALUE = "(value)"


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

    @classmethod
    def of(cls, names: Sequence[Any], columns: Iterable[pd.Series], **details: Any) -> Table:
        table = cls({}, **details)
        for position, (label, column) in enumerate(zip(names, columns, strict=True), 1):
            name = " ".join(as_text(label).split())
            if not name or re.fullmatch(r"Unnamed: \d+(\.\d+)?", name):
                name = f"column {position}"
                table.unnamed.add(name)
            for part, cells in _as_plain_columns(name, column).items():
                if part in table.columns:
                    raise table.error(f"two columns are called {part!r}. Rename or remove one.")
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


class Tables(NamedTuple):
    """What a file says of a graph. Where it does not say, `directed` and `two_mode` are None.

    `keyed` tables have the id, or the two ends, as their first columns.
    """

    nodes: Table | None
    edges: Table
    keyed: bool = False
    directed: bool | None = None
    two_mode: bool | None = None


def _as_plain_columns(name: str, column: pd.Series) -> dict[str, pd.Series]:
    """Durations become seconds, and vectors of one length a column for each place."""
    if column.dtype.kind == "m":
        return {name: column.dt.total_seconds()}
    cells = column.iloc[:1000] if column.dtype.kind == "O" else ()
    # A tuple may be an id, as those of a grid are.
    if not isinstance(next((cell for cell in cells if as_text(cell)), None), list | np.ndarray):
        return {name: column}
    known = column.notna().to_numpy()
    try:
        vectors = np.array(column[known].tolist())
    except ValueError:
        return {name: column}
    if vectors.ndim != 2 or not vectors.size or vectors.dtype.kind not in "biuf":
        return {name: column}
    block = np.full((vectors.shape[1], len(column)), np.nan)
    block[:, known] = vectors.T
    return {f"{name}{at}": pd.Series(values) for at, values in enumerate(block)}
