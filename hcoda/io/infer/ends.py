"""Weighs the evidence that two columns are the ends of an edge."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.io.cells.labels import distinct_texts, spread
from hcoda.io.cells.numerals import MISSING, has_fractions, is_numeral
from hcoda.io.infer import names
from hcoda.io.infer.lists import separator_in
from hcoda.io.infer.texts import IP_ADDRESS, are_addresses, are_dates, are_unix_times
from hcoda.io.table import Table

# Keys without a usual name are looked for in so many first columns.
SEARCHED_COLUMNS = 50
# A reading must lead the next by this much.
CLEAR_LEAD = 1.25
_ROWS = 5000
_MOST_RIVALS = 30
_LONGEST_NAME = 150
# In fewer rows, any column may be free of repeats, or have few values.
_ROWS_FOR_A_PATTERN = 10


class Reading(NamedTuple):
    """Two columns as the ends, and the evidence for that, in sum and as its strongest reasons."""

    evidence: float
    source: str
    target: str
    reason: str


@dataclass(frozen=True)
class _Column:
    """`doubt` is what speaks against its holding ids, and `held` the share in the node table.
    `shape` is what most of its cells look like, where that is more than a number or a word."""

    name: str
    cells: np.ndarray
    values: set[str]
    is_numeric: bool
    doubt: float
    held: float
    shape: str | None = None
    is_list: bool = False

    @property
    def is_key(self) -> bool:
        return len(self.cells) >= _ROWS_FOR_A_PATTERN and len({*self.cells}) > 0.8 * len(self.cells)


def ranked_ends(
    table: Table, free: list[str], fixed: str | None, nodes: Table | None
) -> list[Reading]:
    """Each pair of the `free` columns, or `fixed` with each; the best first. One that gives the
    same graph as the best, as the names beside two ids do, is left out."""
    known = _possible_ids(nodes) if nodes is not None else None
    usual = names.usual_ends(free)
    wanted = {*free[:SEARCHED_COLUMNS], *usual, fixed}
    every = [_examine(table, name, known) for name in table.columns if name in wanted]
    columns = [column for column in every if column.doubt < np.inf or column.name == fixed]
    leading = [
        tuple(c.name for c in some[:2]) for some in (every, [c for c in columns if not c.doubt])
    ]
    order = list(table.columns)
    ranked = []
    for first, second in combinations(columns, 2):
        pair = (first.name, second.name)
        if fixed is None or fixed in pair:
            place = 2 * (pair in leading) + 0.75 * (
                order.index(pair[1]) - order.index(pair[0]) == 1
            )
            signs = {"first, or side by side": place} | _by_content(first, second)
            if table.has_header:
                is_span = _is_span(first, second)
                signs["named like two ends"] = 0 if is_span else _by_names(*pair, usual)
            reasons = [why for why in sorted(signs, key=signs.__getitem__) if signs[why] > 1]
            reason = "; ".join(reasons[::-1][:2]) or "the likeliest pair"
            ranked.append(Reading(sum(signs.values()), *_in_order(*pair, usual), reason))
    ranked.sort(key=lambda reading: -reading.evidence)
    by_name = {column.name: column for column in columns}
    return ranked[:1] + [
        other
        for other in ranked[1:_MOST_RIVALS]
        if not all(_are_alike(by_name[ranked[0][at]], by_name[other[at]]) for at in (1, 2))  # type: ignore[index]
    ]


def _are_alike(first: _Column, second: _Column) -> bool:
    """Whether each nearly always tells the other."""
    n_pairs = len(set(zip(first.cells.tolist(), second.cells.tolist(), strict=True)))
    sizes = [len(set(column.cells.tolist())) for column in (first, second)]
    if first.is_key and second.is_key:
        return first is second or (first.is_list == second.is_list and len(first.cells) > 100)
    return first is second or (n_pairs <= 1.05 * min(sizes) and 2 * n_pairs <= len(first.cells))


def _is_span(first: _Column, second: _Column) -> bool:
    """From a start to an end that is never lower, such as that of pages."""
    if "start" not in names.words(first.name) or not (first.is_numeric and second.is_numeric):
        return False
    lengths = pd.to_numeric(second.cells, "coerce") - pd.to_numeric(first.cells, "coerce")
    return len(lengths) >= _ROWS_FOR_A_PATTERN and bool(np.mean(lengths < 0) < 0.02)


def _by_names(first: str, second: str, usual: tuple[str | None, str | None]) -> float:
    # Of two pairs of opposites, such as ids and countries, the ids are the ends.
    ids = 1.5 * (names.is_identifier(first) and names.is_identifier(second))
    if {first, second} == set(usual) or names.are_opposites(first, second):
        # These two are as often a period.
        return 2 if {names.fold(first), names.fold(second)} == {"start", "end"} else 8 + ids
    entities = 2 * (names.is_entity(first) + names.is_entity(second))
    return 1.5 * names.are_akin(first, second) + entities + 4 * names.are_twins(first, second)


def _by_content(first: _Column, second: _Column) -> dict[str, float]:
    sizes = max(len(first.values), 1), max(len(second.values), 1)
    # Small numbers are shared by chance, so among numbers the larger column counts too.
    chance = np.sqrt(sizes[0] * sizes[1]) if first.is_numeric else min(sizes)
    shared = 5 * len(first.values & second.values) / chance
    is_alike = first.shape is not None and first.shape == second.shape
    loops = 12 * (np.mean(first.cells == second.cells) > 0.5)
    # What one column decides about the other, as a product does its group, is no link.
    n_pairs = len(set(zip(first.cells.tolist(), second.cells.tolist(), strict=True)))
    is_decided = n_pairs <= 1.02 * max(sizes) and 1.5 * n_pairs <= len(first.cells)
    # Nor do two columns that share nothing and never repeat make a network, or two lists.
    is_decided |= (first.is_list and second.is_list) or (
        first.is_key and second.is_key and not (shared or first.is_list or second.is_list)
    )
    mixed = first.is_numeric != second.is_numeric
    doubts = sum(min(column.doubt, 10) for column in (first, second))
    return {
        "both hold ids of one kind": float(max(shared, 5 * is_alike)),
        "one lists the members of the other": 3.5 * _lists_members(first, second),
        "the node table has their ids": 4 * (first.held + second.held),
        "": -float(loops + 4 * is_decided + mixed + doubts),
    }


def _lists_members(first: _Column, second: _Column) -> bool:
    return first.is_list != second.is_list and (second if first.is_list else first).is_key


def _shape(texts: list[str]) -> str | None:
    def shape(text: str) -> str:
        if IP_ADDRESS.fullmatch(text):
            return "IP address"
        if re.fullmatch(r"0x[\da-fA-F]{8,}", text):
            return f"{len(text)} hex digits"
        return "@" if "@" in text else re.sub(r"\d+", "0", text)

    usual, uses = Counter(map(shape, texts)).most_common(1)[0]
    return usual if 2 * uses > len(texts) and uses > 1 and not is_numeral(usual) else None


def _in_order(first: str, second: str, usual: tuple[str | None, str | None]) -> tuple[str, str]:
    is_reversed = (second, first) == usual or names.comes_before(second, first)
    return (second, first) if is_reversed else (first, second)


def _examine(table: Table, name: str, known: set[str] | None) -> _Column:
    codes, texts = distinct_texts(spread(table.columns[name], _ROWS), trim=True)
    values, some, uses = set(texts) - {""}, texts[:500], np.bincount(codes)
    filled = [text for text in some if text.lower() not in MISSING]
    is_numeric = all(map(is_numeral, filled)) and not are_addresses(filled)
    held = len(values & known) / max(len(values), 1) if known else 0
    is_amount = ((is_numeric and has_fractions(some)) or are_dates(some)) and held < 0.5
    # In a bare list even 9901.001 may be an id.
    is_first = not table.has_header and name in list(table.columns)[:2]
    if (is_amount or not values) and not is_first:
        return _Column(name, np.array(texts, dtype=object)[codes], values, is_numeric, np.inf, held)
    shape = None if is_numeric else _shape([text for text in some if text])
    is_list = not is_numeric and separator_in([texts[code] for code in codes[:500]]) is not None
    has_rows = len(codes) >= _ROWS_FOR_A_PATTERN
    is_key = has_rows and len(values) == len(codes)
    is_bookkeeping = names.fold(name) in ("id", "edgeid", "index", *names.WEIGHTS)
    doubt = (
        4 * is_amount
        + 4 * (names.is_time(name) or (are_unix_times(some) and some == sorted(some)))
        + 4 * (is_numeric and any(text.startswith("-") for text in some))
        + 4 * (is_bookkeeping or name in table.unnamed)
        + 3 * (names.is_measurement(name) or names.is_count(name))
        + 3 * (names.is_coded(name) and (is_numeric or names.is_row_type(name)))
        + 4 * (has_rows and len(values) == 1)
        + 2 * (not is_list and sum(map(len, some)) > _LONGEST_NAME * len(some))
        + 2.5
        * (
            has_rows
            and not shape
            and len(values) <= max(3 + 2 * is_numeric, min(len(codes) // 100, 15))
        )
        # A number of repeats is mostly 1.
        + 2 * (has_rows and "1" in texts and uses[texts.index("1")] > 0.3 * len(codes))
        + 1.5 * (is_key and not is_list and (names.is_identifier(name) or not held))
        + 1.5 * ("" in texts)
    )
    return _Column(
        name, np.array(texts, dtype=object)[codes], values, is_numeric, doubt, held, shape, is_list
    )


def _possible_ids(nodes: Table) -> set[str]:
    named = names.first_of(["id"], nodes.columns)
    ids: set[str] = set()
    for name in [named] if named else list(nodes.columns)[:SEARCHED_COLUMNS]:
        texts = distinct_texts(nodes.columns[name], nodes.from_file)[1]
        if 2 * len(texts) > len(nodes) and not has_fractions(texts[:500]):
            ids.update(texts)
    return ids
