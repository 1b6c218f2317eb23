"""Cells that list several ends, as those of recipients or of authors do."""

import re
from collections import Counter
from email.utils import getaddresses

import numpy as np
import pandas as pd

from hcoda.io import limits
from hcoda.io.cells.labels import distinct_texts, sample, spread, trimmed
from hcoda.io.choices import NO_LISTS, Choices
from hcoda.io.table import Table
from hcoda.wording import counted

_SEPARATORS = (";", "|", ",")
_SAMPLE = 5000
_MAILBOX = re.compile(r"[^@\s]+@[^@\s]+")
_PRINTED = re.compile(r"\[.*\]|\{.*\}|frozenset\(\{.*\}\)", re.DOTALL)
_QUOTED = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)\"""")
# Of the cells, this share must be lists for their lengths alone to show it.
_MANY_LISTS, _ONE_LENGTH = 0.2, 0.8
# In a list, at least this share of the parts also stand first, or alone. Of names a twentieth do.
_MOVING = 0.3


def separator_in(cells: list[str]) -> str | None:
    """The sign that parts the ends in these cells, if they are lists.

    A comma is also part of names such as "Lee, Ann" or "Acme, Inc.". Their parts keep their
    places, and their number. Those of a list do not.
    """
    cells = list(dict.fromkeys(filter(None, cells)))
    if cells and all(_PRINTED.fullmatch(cell) for cell in cells):
        return ","
    joined = "".join(cells)
    for separator in (each for each in _SEPARATORS if each in joined):
        lists = [parts_of(cell, separator) for cell in cells]
        if not (long := [parts for parts in lists if len(parts) > 1]):
            continue
        leading = Counter(parts[0] for parts in lists if parts)
        later = Counter(part for parts in long for part in parts[1:])
        lengths = Counter(map(len, long))
        is_uneven = len(lengths) > 3 and max(lengths.values()) < _ONE_LENGTH * len(long)
        if (
            all(_MAILBOX.fullmatch(part) for parts in long for part in parts)
            or (leading & later).total() > max(_MOVING * min(leading.total(), later.total()), 2)
            or (len(long) > _MANY_LISTS * len(lists) and is_uneven)
        ):
            return separator
    return None


def parts_of(cell: str, separator: str) -> list[str]:
    if _PRINTED.fullmatch(cell):
        quoted = [single or double for single, double in _QUOTED.findall(cell)]
        parts = quoted or cell.strip("[]{}").split(separator)
    elif "@" in cell and separator in ",;":
        # A name before an address may hold the separator, in quotes.
        named = getaddresses([cell.replace(";", ",").strip(", ")])
        addresses = [address for _, address in named if "@" in address]
        parts = addresses if "<" in cell and addresses else re.split("[,;]", cell)
    else:
        parts = cell.split(separator)
    return list(dict.fromkeys(filter(None, map(trimmed, parts))))


def split_lists(table: Table, ends: list[str], nodes: Table | None, choices: Choices) -> None:
    """Gives each end of a list a row of its own."""
    if choices.list_separator == NO_LISTS:
        return
    separators = {name: choices.list_separator or _separator(table, name, nodes) for name in ends}
    if not (found := next(filter(None, separators.values()), None)):
        return
    splits = {}
    for name in ends:
        codes, cells = distinct_texts(table.columns[name], trim=True)
        # One person must have one id, so both ends lose the name before an address.
        is_mail = any("@" in cell and "<" in cell for cell in cells[:_SAMPLE])
        if separator := separators[name] or ("," if is_mail else None):
            lists = [parts_of(cell, separator) or [cell] for cell in cells]
            splits[name] = codes, lists, np.array(list(map(len, lists)))
    # With lists at both ends, a row gives as many rows as the product of their lengths.
    n_pairs = np.prod([sizes[codes] for codes, _, sizes in splits.values()], axis=0)
    limits.check_table(int(n_pairs.sum()), len(table.columns), table.origin)
    given_rows = np.arange(len(table))
    for name, (given_codes, lists, sizes) in splits.items():
        codes = given_codes[given_rows]
        rows = np.repeat(np.arange(len(table)), sizes[codes])
        within = np.arange(len(rows)) - (np.cumsum(sizes[codes]) - sizes[codes])[rows]
        parts = np.array([part for each in lists for part in each], dtype=object)
        if n_lists := int(np.count_nonzero(sizes[codes] > 1)):
            table.note(
                f"{name} lists several ends in {counted(n_lists, 'row')}, and each got a row of "
                f"its own (see {table.flag('list_separator')})."
            )
        table.keep(rows)
        given_rows = given_rows[rows]
        places = (np.cumsum(sizes) - sizes)[codes[rows]] + within
        table.columns[name] = pd.Series(parts[places], dtype=object)
    if len({*separators.values()} - {None}) == 1 and not table.lists.keys() & ends:
        table.layout["list_separator"] = found


def _separator(table: Table, name: str, nodes: Table | None) -> str | None:
    if name in table.lists:
        return table.lists[name]
    if table.columns[name].dtype.kind != "O":
        return None
    cells = sample(spread(table.columns[name], _SAMPLE), _SAMPLE)
    if (separator := separator_in(cells)) and nodes is not None:
        # What the node table lists is one node, whatever it looks like.
        lists = [cell for cell in cells if separator in cell]
        if any(column.isin(lists).any() for column in nodes.columns.values()):
            return None
    return separator
