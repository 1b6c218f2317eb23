"""Many files as one table, with their columns matched by name."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd

from hcoda.errors import InputError
from hcoda.io.infer import names
from hcoda.io.table import Table
from hcoda.wording import counted, listed

# What Hive and Spark call the partition of rows with no value.
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def add_partitions(table: Table, place: Path) -> None:
    """`place` is the file within the user's folder. A folder `month=3` is a column of its rows."""
    for part in place.parts[:-1]:
        name, is_partition, value = map(unquote, part.partition("="))
        if is_partition and name not in table.columns:
            table.columns[name] = pd.Series(["" if value == _NO_VALUE else value] * len(table))


def joined(tables: Sequence[Table], title: str) -> Table:
    first, starts = tables[0], np.cumsum([0, *map(len, tables)])
    if len(tables) == 1:
        return first
    parts: dict[str, dict[int, pd.Series]] = {}
    for at, table in enumerate(tables):
        for name, column in _matched(table, first, list(parts)).items():
            parts.setdefault(name, {})[at] = column

    def place(row: int) -> str:
        at = int(np.searchsorted(starts, row, "right")) - 1
        return f"{tables[at].title} {tables[at].place(row - int(starts[at]))}"

    whole = Table(
        {name: _stacked(columns, tables) for name, columns in parts.items()},
        title,
        title,
        place,
        delimiter=first.delimiter,
        has_header=first.has_header,
        epoch=first.epoch,
        layout=first.layout,
        is_partial=any(table.is_partial for table in tables),
    )
    whole.note(f"read {counted(len(tables), 'file')} as one: {listed(t.title for t in tables)}.")
    for start, table in zip(starts.tolist(), tables, strict=False):
        whole.notes += table.notes
        whole.unnamed |= table.unnamed
        whole.index |= table.index
        whole.lists |= table.lists
        whole.damaged |= {start + row: problem for row, problem in table.damaged.items()}
    for name, columns in parts.items():
        if lacking := [t.title for at, t in enumerate(tables) if at not in columns and len(t)]:
            whole.absent[name] = lacking[0]
            if name not in whole.unnamed:
                whole.note(f"warning: {name} is not in {listed(lacking, 3)}, and is missing there.")
    return whole


def _matched(table: Table, first: Table, known: list[str]) -> dict[str, pd.Series]:
    """Its columns, under the names that earlier files gave them."""
    if table is first:
        return table.columns
    if not table.has_header and len(table.columns) == len(first.columns):
        if first.has_header:
            table.note(f"no header, so its columns are taken to be those of {first.title}.")
        return dict(zip(first.columns, table.columns.values(), strict=True))
    free = [name for name in known if name not in table.columns]
    matched: dict[str, pd.Series] = {}
    for name, column in table.columns.items():
        alike = name if name in known else names.find(name, [n for n in free if n not in matched])
        matched[alike or name] = column
    n_shared = len(matched.keys() & first.columns.keys())
    if n_shared < min(2, len(first.columns)) or not (table.has_header and first.has_header):
        raise InputError(
            f"{first.origin} and {table.origin} are not parts of one table: one has the columns "
            f"{listed(first.columns)}, and the other {listed(table.columns)}. "
            "Name the tables with --nodes and --edges."
        )
    return matched


def _stacked(columns: dict[int, pd.Series], tables: Sequence[Table]) -> pd.Series:
    types = {column.dtype for column in columns.values() if len(column)}
    # Whole numbers must not become floats beside a gap, or beside another file's floats.
    is_exact = len(types) == 1 and (len(columns) == len(tables) or min(types).kind not in "iub")
    dtype = types.pop() if is_exact else object
    return pd.concat(
        [
            columns[at].astype(dtype) if at in columns else pd.Series([None] * len(t), dtype=dtype)
            for at, t in enumerate(tables)
            if len(t)
        ]
        or [pd.Series([], dtype=object)],
        ignore_index=True,
    )
