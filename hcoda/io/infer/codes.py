"""Digits that name something and measure nothing, known by their column's name or their values."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from hcoda.io.cells.labels import distinct_texts, sample
from hcoda.io.cells.numerals import MISSING, has_fractions
from hcoda.io.infer import names
from hcoda.io.infer.counts import WIDE
from hcoda.io.table import Table

# Nobody writes an amount with a leading zero, and a float holds no more than 15 digits.
SPELT_AS_A_CODE = re.compile(r"0\d+|\d{16,}")
_SAMPLE = 2000
# A few numbers that keep coming back, with wide and uneven gaps between them, are no scale.
_MOST_VALUES, _USES_A_VALUE, _GAP = 20, 8, 20
# Among so many nodes, some would share any count or amount of theirs.
_FEWEST_IDS, _ROWS_FOR_IDS = 100, 20_000


def why_a_code(name: str, column: pd.Series, is_wide: bool, from_file: bool) -> str | None:
    """For a column of numbers. `is_wide` says that it may be one of a bag of words."""
    if _is_named_so(name, column, is_wide and len(names.words(name)) < 2):
        return "named like a code"
    if is_wide or names.is_measurement(name) or names.is_count(name) or names.is_time(name):
        return None
    if column.dtype.kind == "f" and (column.iloc[:_SAMPLE] % 1 > 0).any():
        return None
    cells = [cell for cell in sample(column, _SAMPLE) if cell.lower() not in MISSING]
    if not cells or not all(map(str.isdecimal, cells)):
        return None
    spelt = list(filter(SPELT_AS_A_CODE.fullmatch, cells))
    if any(cell[0] == "0" for cell in spelt):
        return "digits with leading zeros"
    if spelt and len({*map(len, cells)}) == 1:
        return "long digits of one length"
    uses = Counter(map(int, cells))
    is_few = 2 < len(uses) <= min(_MOST_VALUES, len(cells) // _USES_A_VALUE)
    if from_file and is_few and min(uses) > 0 and max(uses) - min(uses) > _GAP * len(uses):
        return None if np.gcd.reduce([*uses]) > 1 else "a few numbers, far apart"
    return None


def other_ids(table: Table, columns: list[str], ends: np.ndarray) -> list[str]:
    """Columns of whole numbers that go one to one with an end, as an airport's with its code."""
    found, ends = [], ends[:_ROWS_FOR_IDS].astype(np.int64)
    for name in columns if len(columns) <= WIDE else ():
        column = table.columns[name].iloc[: len(ends)]
        if names.is_measurement(name) or names.is_count(name):
            continue
        if not all(cell.isdecimal() or cell.lower() in MISSING for cell in sample(column, 50)):
            continue
        codes, texts = distinct_texts(column, trim=True)
        is_filled = np.array([text.lower() not in MISSING for text in texts])[codes]
        codes = codes[is_filled]
        for nodes in ends[is_filled].T:
            sizes = [len(np.unique(each)) for each in (codes, nodes, nodes * len(texts) + codes)]
            if _FEWEST_IDS <= sizes[2] <= min(1.01 * min(sizes[:2]), len(codes) / 2):
                found.append(name)
    return found


def _is_named_so(name: str, column: pd.Series, is_wide: bool) -> bool:
    if not (names.is_identifier(name) or names.may_be_code(name)):
        return False
    zeros = column.isin([0, "0", "0.0"]).mean()
    if names.is_identifier(name):
        # In a bag of words, "code" is a word.
        return not is_wide or zeros < 0.5
    if has_fractions(sample(column)):
        return False
    if not zeros:
        return True
    if not names.may_count_contacts(name):
        return not is_wide
    # Contacts by "phone" or "team" are often none and seldom many. Codes from 0 have no such tail.
    uses = pd.to_numeric(column, errors="coerce").value_counts().sort_index()
    is_numbering = np.array_equal(uses.index, np.arange(len(uses)))
    return not is_wide and is_numbering and uses.iloc[-1] >= max(uses.mean() / 5, 2)
