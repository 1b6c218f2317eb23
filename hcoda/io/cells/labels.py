"""Cells as text: ids, and the levels of categories."""

import unicodedata
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hcoda.io.cells.hashing import factorize_texts
from hcoda.io.cells.serial_numbers import factorize_serial_numbers

_MANY, _SAMPLE = 50_000, 10_000


def as_text(cell: Any) -> str:
    """7.0 is "7": pandas and spreadsheets turn whole numbers into floats unasked."""
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    if isinstance(cell, Decimal) and cell.is_finite():
        return str(int(cell)) if cell == int(cell) else f"{cell:f}".rstrip("0")
    if isinstance(cell, bytes):
        try:
            return cell.decode()
        except UnicodeDecodeError:  # a hash or a UUID
            return cell.hex()
    return str(cell)


def sample(column: pd.Series, n_rows: int = 1000) -> list[str]:
    """The first cells, as text."""
    return [as_text(cell).strip() for cell in column.iloc[:n_rows].tolist()]


def spread(column: pd.Series, n_rows: int) -> pd.Series:
    """At most so many cells, at equal steps through the column."""
    step = len(column) // n_rows + 1
    if step == 1 or (texts := _chunks(column)) is None:
        return column.iloc[::step]
    # pandas would first copy all of the chunks into one.
    starts = np.cumsum([0, *map(len, texts.chunks)])
    taken = [
        chunk.take(np.arange(-start % step, len(chunk), step))
        for chunk, start in zip(texts.chunks, starts, strict=False)
    ]
    return pd.Series(pa.concat_arrays(taken), dtype=column.dtype)


def arrow_texts(column: pd.Series) -> Any:
    """As one Arrow array, in which an empty cell is "" or null."""
    cells = column if isinstance(column.dtype, pd.StringDtype) else list(map(as_text, column))
    texts = pa.array(cells, pa.large_string(), from_pandas=True)
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def trimmed(text: str) -> str:
    """Without the differences that nobody can see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").strip("\ufeff\u200b")
    return text.strip()


def lookalikes(texts: list[str]) -> tuple[str, str] | None:
    """Two texts that differ only in case, width, a final stop or idle zeros, and may be one."""
    if _are_plain(texts):
        return None
    seen: dict[str, str] = {}
    for text in texts:
        plain = text if text.isascii() else unicodedata.normalize("NFKC", text)
        plain = plain.casefold().rstrip(". ").removesuffix(".0").lstrip("0")
        if (other := seen.setdefault(plain, text)) != text:
            return other, text
    return None


def _are_plain(texts: list[str]) -> bool:
    """Whether they are ASCII in one case, with nothing that `lookalikes` would strip."""
    lines = "\n".join(["", *texts, ""])
    return (
        lines.isascii()
        and lines in (lines.lower(), lines.upper())
        and lines.count("\n0") == texts.count("0")
        and not any(ending[0] in lines and ending in lines for ending in (".\n", " \n", ".0\n"))
    )


def distinct(column: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Each row's place among the different cells, and those cells; an empty cell is None."""
    try:
        codes, cells = _of_many_texts(column) or pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists or dicts in the cells
        codes, cells = pd.factorize(np.array(list(map(as_text, column)), dtype=object))
    cells = cells.tolist()
    if (codes < 0).any():
        codes[codes < 0] = len(cells)
        cells.append(None)
    return codes, cells


def _of_many_texts(column: pd.Series) -> tuple[np.ndarray, Any] | None:
    """Ids have a quicker way. Where few texts differ, as in a category, pandas is quick enough."""
    if len(column) < _MANY or (texts := _chunks(column)) is None:
        return None
    if found := factorize_serial_numbers(texts):
        return found
    some = spread(column, _SAMPLE)
    return factorize_texts(texts) if 2 * some.nunique() > len(some) else None


def _chunks(column: pd.Series) -> Any:
    """The column's texts as Arrow holds them, or None if it does not."""
    if getattr(column.dtype, "storage", "") != "pyarrow":
        return None
    texts = pa.array(column)
    texts = texts if isinstance(texts, pa.ChunkedArray) else pa.chunked_array([texts])
    return texts if texts.type == pa.large_string() else None


def distinct_texts(column: pd.Series, trim: bool) -> tuple[np.ndarray, list[str]]:
    """As `distinct`, where texts that differ only before trimming are still listed twice."""
    codes, cells = distinct(column)
    # A column of strings has only those, and perhaps a last None for its empty cells.
    are_texts = isinstance(column.dtype, pd.StringDtype) and None not in cells[-1:]
    texts = cells if are_texts or set(map(type, cells)) == {str} else list(map(as_text, cells))
    if trim:
        texts = list(map(str.strip if "".join(texts).isascii() else trimmed, texts))
    return codes, texts
