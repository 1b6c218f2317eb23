"""Which columns of text are categories, and which say nothing about communities."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.io.cells.labels import distinct_texts
from hcoda.io.cells.numerals import MISSING
from hcoda.io.infer import names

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
_IDLE_DECIMALS = re.compile(r"(?<=\d)[.,]00?$")
IP_ADDRESS = re.compile(r"(?:\d{1,3}\.){3}\d{1,3}|[\da-f]*(?::[\da-f.]*){2,7}(?<!:\d\d:\d\d)", re.I)
_RARE = "(rare)"
_FREE_TEXT_LENGTH = 50
_FEW_LEVELS = 50
_MOST_LEVELS = 1000
_ROWS_PER_LEVEL = 20


class Category(NamedTuple):
    """`codes` index `levels`, and are -1 where missing."""

    codes: np.ndarray
    levels: list[str]


def as_category(column: pd.Series, *, of_digits: bool = False) -> Category:
    """Levels are numbered as they first appear, so that renaming them changes nothing.

    Codes `of_digits` stay text, but 7.0 is 7, as pandas writes it beside a gap, and NA is missing.
    """
    codes, texts = distinct_texts(column, trim=True)
    if of_digits:
        texts = ["" if t.lower() in MISSING else _IDLE_DECIMALS.sub("", t) for t in texts]
    if len(texts) < _FEW_LEVELS:
        lowered = [text.lower() for text in texts]
        if _TRUTHS.keys() & lowered and all(t in _TRUTHS or t in MISSING for t in lowered):
            texts = [_TRUTHS.get(text, "") for text in lowered]
    levels = list(dict.fromkeys(filter(None, texts)))
    numbers = {level: number for number, level in enumerate(levels)}
    return Category(np.array([numbers.get(text, -1) for text in texts], np.int32)[codes], levels)


def without_case(category: Category) -> Category:
    """`Leeds` and `LEEDS` as the first of them. Short codes, such as `mW` and `MW`, stay apart,
    and so do all where case tells mixed spellings apart, such as `ShAd` and `ShaD`."""
    plain = (str.upper, str.lower, str.title, str.capitalize)
    mixed = [text.casefold() for text in category.levels if all(text != f(text) for f in plain)]
    if 10 * (len(mixed) - len(set(mixed))) > len(mixed):
        return category
    keys = [level.casefold() if len(level) > 2 else level for level in category.levels]
    numbers = pd.factorize(np.array(keys, dtype=object))[0]
    levels = [category.levels[first] for first in np.unique(numbers, return_index=True)[1]]
    return Category(np.append(numbers, -1).astype(np.int32)[category.codes], levels)


def with_rare_levels_joined(category: Category) -> Category:
    """Of too many values, a few may fill most rows, as ports do. All others become one."""
    uses = np.bincount(category.codes + 1, minlength=1)[1:]
    is_common = uses >= max(_ROWS_PER_LEVEL, uses.sum() / _MOST_LEVELS)
    if not _are_too_many(len(uses), uses.sum()) or 3 * uses[is_common].sum() < 2 * uses.sum():
        return category
    places = np.where(is_common, np.cumsum(is_common) - 1, is_common.sum())
    levels = [level for level, kept in zip(category.levels, is_common, strict=True) if kept]
    return Category(np.append(places, -1).astype(np.int32)[category.codes], [*levels, _RARE])


def _are_too_many(n_levels: int, n_rows: int) -> bool:
    few = n_levels <= _FEW_LEVELS and n_levels < n_rows and n_levels <= max(n_rows / 2, 3)
    return not few and n_levels > min(_MOST_LEVELS, n_rows / _ROWS_PER_LEVEL)


def are_dates(texts: list[str], any_language: bool = False) -> bool:
    filled, find = [text for text in texts if text], _YEAR.search if any_language else _DATE.match
    return 2 * sum(bool(find(text)) for text in filled) >= len(filled) > 0


def are_addresses(texts: list[str]) -> bool:
    """192.168.100.200 would pass for a number with points between its thousands."""
    return bool(texts) and all(map(IP_ADDRESS.fullmatch, texts)) and not any(map(_is_beyond, texts))


def _is_beyond(text: str) -> bool:
    return any(part.isdecimal() and int(part) > 255 for part in text.split("."))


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
    if not _are_too_many(n_levels, n_rows):
        return None
    if 10 * sum(bool(_WITH_UNIT.fullmatch(level)) for level in sample) > 9 * len(sample):
        return f"text such as {sample[0]!r}; to use it, leave bare numbers"
    return f"{n_levels:,} different values"
