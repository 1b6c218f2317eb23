"""Writes columns as CSV, quickly and so that text stays text."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hcoda import progress

_ROWS_AT_ONCE = 50_000
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[\s#%]|\s$')
# A signed plain number is no formula, and is a common id.
_FORMULA = re.compile(r"(?![+-]\d+(?:\.\d+)?\Z)(?:\s*[=+\-@]|[\t\r])")


def text_cells(texts: np.ndarray, *, verbatim: bool = False) -> tuple[np.ndarray, int]:
    """Ready-quoted cells, and how many got an apostrophe so that no spreadsheet runs them."""
    cells = np.array(texts, dtype=object)
    defused = 0
    for row, text in enumerate(cells.tolist()):
        if text.isalnum():
            continue
        if not verbatim and _FORMULA.match(text):
            text = f"'{text}"
            defused += 1
        cells[row] = '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    return cells, defused


def write_csv(path: Path, columns: Mapping[str, np.ndarray]) -> None:
    """Columns of text must come from `text_cells`. NaN is written as an empty cell."""
    header, _ = text_cells(np.array(list(columns), dtype=object))
    n_rows = len(next(iter(columns.values())))
    line = ",".join(["%s"] * len(columns)) + "\n"
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.write(line % tuple(header))
        for start in range(0, n_rows, _ROWS_AT_ONCE):
            progress.report(f"writing {path.name}", start, n_rows)
            block = [_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns.values()]
            file.write("".join(map(line.__mod__, zip(*block, strict=True))))


def _cells(values: np.ndarray) -> list:
    if values.dtype.kind == "b":
        return values.astype(np.int8).tolist()
    if values.dtype.kind == "f" and (missing := np.isnan(values)).any():
        return np.where(missing, "", values.astype(object)).tolist()
    return values.tolist()


def starts_with(path: Path, text: str) -> bool:
    """Tells an earlier output, which may be replaced, from somebody's own file."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(len(text)) == text
    except OSError:
        return False
