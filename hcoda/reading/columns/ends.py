"""Weighs the evidence that two columns are the ends of an edge."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from hcoda.reading.cells.labels import distinct_texts
from hcoda.reading.cells.numerals import has_fractions, is_numeral
from hcoda.reading.columns import names
from hcoda.reading.columns.texts import are_dates, are_unix_times
from hcoda.reading.table import Table

# Keys without a usual name are looked for in so many first columns.
SEARCHED_COLUMNS = 50
# A reading must lead the next by this much.
CLEAR_LEAD = 1.25
_ROWS = 20_000
# In fewer rows, any column may be free of repeats, or have few values.
_ROWS_FOR_A_PATTERN = 10


@dataclass(frozen=True)
class _Column:
    """`doubt` is what speaks against its holding ids, and `held` the share in the node table."""

    name: str
    cells: np.ndarray
    values: set[str]
    is_numeric: bool
    doubt: float
    held: float


def ranked_ends(
    table: Table, free: list[str], fixed: str | None, nodes: Table | None
) -> list[tuple[float, str, str]]:
    """Each pair of the `free` columns, or `fixed` with each, with its evidence; the best first."""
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
            named = _by_names(*pair, usual) if table.has_header else 0
            ranked.append((place + named + _by_content(first, second), *_in_order(*pair, usual)))
    return sorted(ranked, key=lambda reading: -reading[0])


def _by_names(first: str, second: str, usual: tuple[str | None, str | None]) -> float:
    if {first, second} == set(usual) or names.are_opposites(first, second):
        # These two are as often a period.
        return 2 if {names.fold(first), names.fold(second)} == {"start", "end"} else 8
    return 1.5 * names.are_akin(first, second)


def _by_content(first: _Column, second: _Column) -> float:
    sizes = max(len(first.values), 1), max(len(second.values), 1)
    # Small numbers are shared by chance, so among numbers the larger column counts too.
    chance = np.sqrt(sizes[0] * sizes[1]) if first.is_numeric else min(sizes)
    shared = 5 * len(first.values & second.values) / chance
    loops = 12 * (np.mean(first.cells == second.cells) > 0.5)
    mixed = first.is_numeric != second.is_numeric
    doubts = sum(min(column.doubt, 10) for column in (first, second))
    return float(shared + 4 * (first.held + second.held) - loops - mixed - doubts)


def _in_order(first: str, second: str, usual: tuple[str | None, str | None]) -> tuple[str, str]:
    is_reversed = (second, first) == usual or names.comes_before(second, first)
    return (second, first) if is_reversed else (first, second)


def _examine(table: Table, name: str, known: set[str] | None) -> _Column:
    codes, texts = distinct_texts(table.columns[name].iloc[:: len(table) // _ROWS + 1], trim=True)
    values, some, uses = set(texts) - {""}, texts[:500], np.bincount(codes)
    is_numeric = all(is_numeral(text) for text in some if text)
    held = len(values & known) / max(len(values), 1) if known else 0
    is_amount = (has_fractions(some) or are_dates(some)) and held < 0.5
    # In a bare list even 9901.001 may be an id.
    is_first = not table.has_header and name in list(table.columns)[:2]
    if (is_amount or not values) and not is_first:
        return _Column(name, np.array(texts, dtype=object)[codes], values, is_numeric, np.inf, held)
    has_rows = len(codes) >= _ROWS_FOR_A_PATTERN
    is_key = has_rows and len(values) == len(codes)
    is_bookkeeping = names.fold(name) in ("id", "edgeid", "index", *names.WEIGHTS)
    doubt = (
        4 * is_amount
        + 4 * (names.is_time(name) or (are_unix_times(some) and some == sorted(some)))
        + 4 * (is_numeric and any(text.startswith("-") for text in some))
        + 4 * (is_bookkeeping or name in table.unnamed)
        + 3 * (names.is_measurement(name) or names.is_count(name))
        + 2.5 * (has_rows and len(values) <= max(3, min(len(codes) // 100, 15)))
        # A number of repeats is mostly 1.
        + 2 * (has_rows and "1" in texts and uses[texts.index("1")] > 0.3 * len(codes))
        + 1.5 * (is_key and (names.is_identifier(name) or not held))
        + 1.5 * ("" in texts)
    )
    return _Column(name, np.array(texts, dtype=object)[codes], values, is_numeric, doubt, held)


def _possible_ids(nodes: Table) -> set[str]:
    named = names.first_of(["id"], nodes.columns)
    ids: set[str] = set()
    for name in [named] if named else list(nodes.columns)[:SEARCHED_COLUMNS]:
        texts = distinct_texts(nodes.columns[name], nodes.from_file)[1]
        if 2 * len(texts) > len(nodes) and not has_fractions(texts[:500]):
            ids.update(texts)
    return ids
