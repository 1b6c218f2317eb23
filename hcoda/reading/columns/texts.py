"""Which columns of text are categories, and which say nothing about communities."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.reading.cells.labels import distinct_texts
from hcoda.reading.cells.numerals import MISSING
from hcoda.reading.columns import names

_TRUTHS = {"true": "true", "false": "false", "yes": "yes", "no": "no"}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d\d(?:\d\d)?)\b(?!\.\d)"
    r"|\d{4}-\d\d(?:$|-)|\d\d?:\d\d"
    rf"|(?:\w{{3}},? )?(?:\d\d?[ .-]+{_MONTH}[ ,-]+\d\d|{_MONTH} +\d\d?(?:\w\w)?,? \d\d)",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?:\d{4})?(?!\d)")
_WITH_UNIT = re.compile(r"[+-]?\d[\d.,]* ?[^\W\d]{1,4}|[^\W\d]{1,3} [+-]?\d[\d.,]*[.,]\d+")
_FREE_TEXT_LENGTH = 50
_FEW_LEVELS = 50
_MOST_LEVELS = 1000
_ROWS_PER_LEVEL = 20


class Category(NamedTuple):
    """`codes` index `levels`, and are -1 where missing."""

    codes: np.ndarray
    levels: list[str]


def as_category(column: pd.Series) -> Category:
    """Levels are numbered as they first appear, so that renaming them changes nothing."""
    codes, texts = distinct_texts(column, trim=True)
    if len(texts) < _FEW_LEVELS:
        lowered = [text.lower() for text in texts]
        if _TRUTHS.keys() & lowered and all(t in _TRUTHS or t in MISSING for t in lowered):
            texts = [_TRUTHS.get(text, "") for text in lowered]
    levels = list(dict.fromkeys(filter(None, texts)))
    numbers = {level: number for number, level in enumerate(levels)}
    return Category(np.array([numbers.get(text, -1) for text in texts], np.int32)[codes], levels)


def without_case(category: Category) -> Category:
    """`Leeds` and `LEEDS` as the first of them. Short codes, such as `mW` and `MW`, stay apart."""
    keys = [level.casefold() if len(level) > 2 else level for level in category.levels]
    numbers = pd.factorize(np.array(keys, dtype=object))[0]
    levels = [category.levels[first] for first in np.unique(numbers, return_index=True)[1]]
    return Category(np.append(numbers, -1).astype(np.int32)[category.codes], levels)


def are_dates(texts: list[str], any_language: bool = False) -> bool:
    filled, find = [text for text in texts if text], _YEAR.search if any_language else _DATE.match
    return 2 * sum(bool(find(text)) for text in filled) >= len(filled) > 0


def are_unix_times(texts: list[str]) -> bool:
    """In seconds or milliseconds, from 1973 to 2100."""
    wholes = [text.partition(".")[0] for text in texts if text]
    return bool(wholes) and all(
        text.isdecimal() and (1e8 < float(text) < 4.1e9 or 1e11 < float(text) < 4.1e12)
        for text in wholes
    )


def why_unusable(name: str, category: Category) -> str | None:
    """What the column holds, if it should not be taken as a category unasked."""
    n_levels, n_rows = len(category.levels), int((category.codes >= 0).sum())
    sample = category.levels[:200]
    if not n_levels:
        return "empty"
    if are_dates(sample):
        return "dates"
    if names.is_personal(name):
        return "names"
    if n_levels == 1:
        return "one value"
    if sum(map(len, sample)) > _FREE_TEXT_LENGTH * len(sample):
        return "free text"
    few = n_levels <= _FEW_LEVELS and n_levels < n_rows and n_levels <= max(n_rows / 2, 3)
    if few or n_levels <= min(_MOST_LEVELS, n_rows / _ROWS_PER_LEVEL):
        return None
    if 10 * sum(bool(_WITH_UNIT.fullmatch(level)) for level in sample) > 9 * len(sample):
        return f"text such as {sample[0]!r}; to use it, leave bare numbers"
    return f"{n_levels:,} different values"
