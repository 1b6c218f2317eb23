"""Gathers rows of cells into the columns of a table."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from hcoda.io.cells.labels import as_text

_BATCH = 500


def gather(
    records: Iterable[tuple[int, Sequence[Any]]], width: int, remedy: str
) -> tuple[list[pd.Series], Sequence[int], dict[int, str]]:
    """Columns, the number of each row, and the rows that are too long, with `remedy` for those.

    Short rows are filled up with empty cells.
    """
    damaged: dict[int, str] = {}
    columns: list[list[Any]] = [[] for _ in range(width)]
    numbers = array("q")
    records = iter(records)
    while batch := list(islice(records, _BATCH)):
        rows = [cells for _, cells in batch]
        for at in [at for at, cells in enumerate(rows) if len(cells) != width]:
            if extra := [text for text in map(as_text, rows[at][width:]) if text.strip()]:
                problem = f"{extra[0][:40]!r} lies beyond the table's {width} columns. {remedy}"
                damaged[len(numbers) + at] = problem
            rows[at] = [*rows[at][:width], *[""] * (width - len(rows[at]))]
        numbers.extend([number for number, _ in batch])
        for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
            column.extend(cells)
    series = []
    while columns:
        series.append(pd.Series(np.fromiter(columns.pop(0), object, len(numbers)), dtype=object))
    return series, numbers, damaged
