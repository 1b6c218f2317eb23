"""The one writer of CSV files. Text stays text: no spreadsheet runs a cell as a formula.

Arrow's own writer quotes every text or none, and pandas takes ten times as long.
"""

from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda import progress
from hcoda.compute import threads

_ROWS_AT_ONCE, _BLOCKS_AT_ONCE = 50_000, 8
# In RE2's syntax, where \s is ASCII alone.
_NEEDS_QUOTES = r'[",;\t\r\n]|^[\s\pZ#%]|[\s\pZ]$'
_FORMULA = r"^([\s\pZ]*[=+\-@]|[\t\r])"
# A signed plain number is no formula, and is a common id.
_SIGNED_NUMBER = r"^[+-]\d+(\.\d+)?$"


def write_csv(path: Path, columns: Mapping[str, Any], *, verbatim: Container[str] = ()) -> None:
    """A missing value is an empty cell. The columns named in `verbatim` get no apostrophes."""
    header = _as_cells(as_arrow(list(columns)), verbatim=False).to_pylist()
    arrays = [_as_cells(as_arrow(columns[name]), name in verbatim) for name in columns]

    def lines(start: int) -> Any:
        *cells, last = (
            each[start : start + _ROWS_AT_ONCE].cast(pa.string()).fill_null("") for each in arrays
        )
        joined = pc.binary_join_element_wise(
            *cells, pc.binary_join_element_wise(last, "\n", ""), ","
        )
        return joined.buffers()[2][: pc.sum(pc.binary_length(joined)).as_py()]

    starts = range(0, len(arrays[0]), _ROWS_AT_ONCE)
    with path.open("wb") as file:
        file.write(f"{','.join(header)}\n".encode())
        for first in range(0, len(starts), _BLOCKS_AT_ONCE):
            progress.report(f"writing {path.name}", starts[first], starts.stop)
            file.writelines(threads.each(lines, starts[first : first + _BLOCKS_AT_ONCE]))


def as_arrow(values: Any) -> Any:
    """Of an array, or of a list of texts. True and False become 1 and 0."""
    if isinstance(values, pa.Array):
        return values
    values = np.array(values, object) if isinstance(values, list) else np.asarray(values)
    if values.dtype.kind not in "OU":
        numbers = values.astype(np.int8) if values.dtype.kind == "b" else values
        return pa.array(numbers, from_pandas=True)
    try:
        return pa.array(values.astype(object, copy=False), pa.large_string(), from_pandas=True)
    except UnicodeEncodeError:
        return as_arrow(
            [text and text.encode(errors="backslashreplace").decode() for text in values]
        )


def looked_up(texts: Any, rows: np.ndarray) -> Any:
    """A column that holds `texts[rows]`, without making them."""
    return pa.DictionaryArray.from_arrays(np.ascontiguousarray(rows), as_arrow(texts))


def formulas_in(texts: Any) -> Any:
    """Which of an Arrow array's texts a spreadsheet would run."""
    is_number = pc.match_substring_regex(texts, _SIGNED_NUMBER)
    return pc.and_not(pc.match_substring_regex(texts, _FORMULA), is_number)


def undefused(cell: str) -> str:
    """Without the apostrophe that `write_csv` put before it."""
    return cell[1:] if cell[:1] == "'" and formulas_in(as_arrow([cell[1:]]))[0].as_py() else cell


def starts_with(path: Path, text: str | tuple[str, ...]) -> bool:
    """Tells an earlier output from somebody's own file."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(200).startswith(text)
    except OSError:
        return False


def _as_cells(values: Any, verbatim: bool) -> Any:
    """Texts get an apostrophe or quotes where they need them."""
    if isinstance(values, pa.DictionaryArray):
        cells = _as_cells(values.dictionary, verbatim)
        return pa.DictionaryArray.from_arrays(values.indices, cells, safe=False)
    if values.type != pa.large_string() or pc.all(pc.ascii_is_alnum(values)).as_py():
        return values
    if not verbatim:
        defused = pc.utf8_replace_slice(values, 0, 0, "'")
        values = pc.if_else(formulas_in(values), defused, values)
    quote, nothing = (pa.scalar(text, pa.large_string()) for text in ('"', ""))
    quoted = pc.binary_join_element_wise(
        quote, pc.replace_substring(values, '"', '""'), quote, nothing
    )
    return pc.if_else(pc.match_substring_regex(values, _NEEDS_QUOTES), quoted, values)
