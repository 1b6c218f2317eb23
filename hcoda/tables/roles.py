"""Finds the columns of ids, edge ends and weights."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.tables import names
from hcoda.tables.choices import Choices
from hcoda.tables.columns import chosen_kinds
from hcoda.tables.labels import as_text, distinct_texts
from hcoda.tables.numerals import is_numeral
from hcoda.tables.table import Table
from hcoda.tables.wording import listed

_TOTALS = ("total", "totals", "grandtotal", "sum")
_SAMPLE = 1000
# Keys without a usual name are looked for in so many first columns.
SEARCHED_COLUMNS = 50


class EdgeRoles(NamedTuple):
    source: str
    target: str
    weight: str | None


def edge_roles(table: Table, choices: Choices) -> EdgeRoles:
    source, target, weight = (
        _chosen(table, choices, keyword)
        for keyword in ("source_column", "target_column", "weight_column")
    )
    free = [name for name in table.columns if name not in (source, target, weight)]
    usual = names.usual_ends(free)
    source, target = source or usual[0], target or usual[1]
    if source is None or target is None:
        # A lone "start" may be a date and a lone "target" a class, so only what was asked stands.
        source = source if choices.source_column else None
        target = target if choices.target_column else None
        source, target = _first_columns_as_ends(table, free, source, target)
    if len({source, target, weight}) < 3:
        raise table.error("source, target and weight must be different columns. Name them again.")
    if weight is None:
        kinds = chosen_kinds(list(table.columns), choices)
        free = [name for name in table.columns if name not in (source, target, *kinds)]
        weight = names.first_of(names.WEIGHTS, free)
    return EdgeRoles(source, target, weight)


def id_role(table: Table, choices: Choices, ends: set[str]) -> str:
    """The column called "id", or else the likeliest one that holds `ends`, some edges' ends."""
    if name := _chosen(table, choices, "id_column") or names.first_of(["id"], table.columns):
        return name
    if not table.from_file and not table.unnamed:
        table.columns = {"the index": pd.Series(np.arange(len(table))), **table.columns}
        table.unnamed.add("the index")
    named = [name for name in table.columns if name not in table.unnamed]
    likely = [names.first_of([synonym], named) for synonym in names.IDS]
    likely += [*filter(names.is_identifier, named)]
    likely += [
        name for name in named[:1] if table.columns[name].dtype.kind != "f" or table.from_file
    ]
    candidates = [*filter(None, likely), *(name for name in table.columns if name in table.unnamed)]
    if not candidates:
        raise table.error(f"no column holds ids. Name one with {table.flag('id_column')}.")
    name = max(dict.fromkeys(candidates), key=lambda name: _fitness(table, name, ends))
    if ends and not _fitness(table, name, ends)[0]:
        name = column_holding(table, ends) or name
    table.note(f"ids were taken from {name} (see {table.flag('id_column')}).")
    return name


def column_holding(table: Table, ends: set[str]) -> str | None:
    """The column that holds most of `ends`, if one does."""
    for name in list(table.columns)[:SEARCHED_COLUMNS]:
        if _fitness(table, name, ends) > (True, len(ends) / 2):
            return name
    return None


def some_ends(table: Table, roles: EdgeRoles) -> set[str]:
    step = len(table) // _SAMPLE + 1
    columns = (table.columns[name].iloc[::step] for name in (roles.source, roles.target))
    return {text for column in columns for text in distinct_texts(column, table.from_file)[1]}


def drop_totals_row(table: Table, keys: list[str], ends: Sequence[pd.Series] = ()) -> None:
    """A last row that is headed "Total", and is no node or edge of that name."""
    if not table.from_file or len(table) < 2:
        return
    last = {name: as_text(column.iloc[-1]).strip() for name, column in table.columns.items()}
    heading = next(filter(None, last.values()), "")
    if names.fold(heading) not in _TOTALS:
        return
    is_linked = not ends or any(column.isin([heading]).any() for column in ends)
    if (last[keys[0]] == heading and not is_linked) or not all(last[key] for key in keys):
        table.note(f"{table.place(len(table) - 1)} was skipped as a row of totals.")
        table.drop_last_row()


def presentation_columns(table: Table, what: str) -> list[str]:
    """Columns that Gephi and its kind add, and which are no data about communities."""
    if what == "nodes":
        return [name for name in table.columns if names.fold(name) == "label"]
    found = [name for name in table.columns if names.fold(name) == "id"]
    if name := names.first_of(["type"], table.columns):
        kinds = {text.lower() for text in distinct_texts(table.columns[name], trim=True)[1]}
        found += [name] * (kinds <= {"directed", "undirected", "mixed", ""})
    return found


def _first_columns_as_ends(
    table: Table, free: list[str], source: str | None, target: str | None
) -> tuple[str, str]:
    flags = f"{table.flag('source_column')} and {table.flag('target_column')}"
    n_wanted = (source is None) + (target is None)
    named = [name for name in free if name not in table.unnamed and not _is_bookkeeping(name)]
    guesses = (named if len(named) >= n_wanted else free)[:n_wanted]
    if len(guesses) < n_wanted or any(_has_fractions(table.columns[name]) for name in guesses):
        raise table.error(
            f"an edge needs a source and a target, and the columns are "
            f"{listed(table.columns, 20) or 'none'}. Name the two with {flags}."
        )
    source = source or guesses.pop(0)
    target = target or guesses.pop(0)
    table.note(f"edges join {source} and {target} (see {flags}).")
    return source, target


def _has_fractions(column: pd.Series) -> bool:
    cells = [as_text(cell).strip() for cell in column.iloc[:_SAMPLE]]
    return all(map(is_numeral, cells)) and any(re.search(r"[.,]0*[1-9]", cell) for cell in cells)


def _chosen(table: Table, choices: Choices, keyword: str) -> str | None:
    if (wanted := getattr(choices, keyword)) is None:
        return None
    if (name := names.find(wanted, table.columns)) is None:
        raise table.error(
            f"there is no column {wanted!r}. "
            f"Give {table.flag(keyword)} one of {listed(table.columns, 20)}."
        )
    return name


def _is_bookkeeping(name: str) -> bool:
    return names.fold(name) in ("", "id", "edgeid", "index", *names.WEIGHTS)


def _fitness(table: Table, name: str, ends: set[str]) -> tuple[bool, int]:
    texts = set(distinct_texts(table.columns[name], table.from_file)[1])
    found = len(ends & texts)
    return len(texts) > len(table) / 2 and (found > 0 or not ends), found
