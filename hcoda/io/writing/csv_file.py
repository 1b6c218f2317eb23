"""Writes columns as CSV, quickly and so that text stays text."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda import progress
from hcoda.compute import threads

_ROWS_AT_ONCE, _BLOCKS_AT_ONCE = 50_000, 8
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[\s#%]|\s$')
# A signed plain number is no formula, and is a common id.
_FORMULA = re.compile(r"(?![+-]\d+(?:\.\d+)?\Z)(?:\s*[=+\-@]|[\t\r])")


def text_cells(texts: np.ndarray, *, verbatim: bool = False) -> tuple[np.ndarray, int]:
    """Ready-quoted cells, and how many got an apostrophe so that no spreadsheet runs them."""
    cells = np.array(texts, dtype=object)
    defused = 0
    if "".join(cells).isalnum():
        return cells, defused
    for row, text in enumerate(cells.tolist()):
        if text.isalnum():
            continue
        if not verbatim and _FORMULA.match(text):
            text = f"'{text}"
            defused += 1
        cells[row] = '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    return cells, defused


def undefused(cell: str) -> str:
    """Without the apostrophe that `text_cells` put before it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell


def looked_up(cells: Any, rows: np.ndarray) -> Any:
    """A column that holds `cells[rows]`, without making them."""
    return pa.DictionaryArray.from_arrays(np.ascontiguousarray(rows), as_arrow(cells))


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    """Columns of text must come from `text_cells`. NaN is written as an empty cell."""
    header, _ = text_cells(np.array(list(columns), dtype=object))
    n_rows = len(next(iter(columns.values())))
    arrays = list(map(as_arrow, columns.values()))

    def lines(start: int) -> Any:
        *cells, last = (
            each[start : start + _ROWS_AT_ONCE].cast(pa.string()).fill_null("") for each in arrays
        )
        joined = pc.binary_join_element_wise(
            *cells, pc.binary_join_element_wise(last, "\n", ""), ","
        )
        return joined.buffers()[2][: pc.sum(pc.binary_length(joined)).as_py()]

    starts = range(0, n_rows, _ROWS_AT_ONCE)
    with path.open("wb") as file:
        file.write(f"{','.join(header)}\n".encode(errors="backslashreplace"))
        for first in range(0, len(starts), _BLOCKS_AT_ONCE):
            progress.report(f"writing {path.name}", starts[first], n_rows)
            file.writelines(threads.each(lines, starts[first : first + _BLOCKS_AT_ONCE]))


def as_arrow(values: Any) -> Any:
    if not isinstance(values, np.ndarray):
        return values
    if values.dtype.kind not in "OU":
        numbers = values.astype(np.int8) if values.dtype.kind == "b" else values
        return pa.array(numbers, from_pandas=True)
    try:
        return pa.array(values, pa.large_string())
    except UnicodeEncodeError:
        return pa.array([text.encode(errors="backslashreplace").decode() for text in values])


def starts_with(path: Path, text: str) -> bool:
    """Tells an earlier output, which may be replaced, from somebody's own file."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(len(text)) == text
    except OSError:
        return False
