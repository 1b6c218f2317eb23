"""Gathers rows of cells into the columns of a table."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from hcoda.errors import InputError
from hcoda.reading.cells.labels import as_text

_BATCH = 500


def gather(
    records: Iterable[tuple[int, Sequence[Any]]], width: int, where: str, remedy: str
) -> tuple[list[pd.Series], Sequence[int]]:
    """Columns, and the number of each row. Short rows are filled up with empty cells.

    `where` is such as "edges.csv, line", and `remedy` is for a row that is too long.
    """
    columns: list[list[Any]] = [[] for _ in range(width)]
    numbers = array("q")
    records = iter(records)
    while batch := list(islice(records, _BATCH)):
        numbers.extend([number for number, _ in batch])
        rows = [
            cells if len(cells) == width else _fitted(cells, width, f"{where} {number}", remedy)
            for number, cells in batch
        ]
        for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
            column.extend(cells)
    series = []
    while columns:
        series.append(pd.Series(np.fromiter(columns.pop(0), object, len(numbers)), dtype=object))
    return series, numbers


def _fitted(cells: Sequence[Any], width: int, where: str, remedy: str) -> list[Any]:
    if extra := [cell for cell in cells[width:] if as_text(cell).strip()]:
        raise InputError(
            f"{where}: {as_text(extra[0])[:40]!r} lies beyond the table's {width} columns. {remedy}"
        )
    return [*cells[:width], *[""] * (width - len(cells))]
