"""Finds the columns of ids, edge ends and weights."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.reading.cells.labels import as_text, distinct_texts, sample
from hcoda.reading.choices import Choices
from hcoda.reading.columns import names
from hcoda.reading.columns.ends import SEARCHED_COLUMNS, guess_ends, is_matrix
from hcoda.reading.columns.kinds import chosen_kinds
from hcoda.reading.columns.texts import are_dates
from hcoda.reading.table import Table
from hcoda.wording import listed

_TOTALS = ("total", "totals", "grandtotal", "sum")
_SAMPLE = 1000


class EdgeRoles(NamedTuple):
    source: str
    target: str
    weight: str | None


def edge_roles(table: Table, choices: Choices, nodes: Table | None) -> EdgeRoles:
    source, target, weight = (
        _chosen(table, choices, keyword)
        for keyword in ("source_column", "target_column", "weight_column")
    )
    free = [name for name in table.columns if name not in (source, target, weight)]
    usual = names.usual_ends(free)
    if source is None and target is None:
        _refuse_periods(table, *usual)
    source, target = source or usual[0], target or usual[1]
    if source is None or target is None:
        # A lone "start" may be a date and a lone "target" a class, so only what was asked stands.
        source = source if choices.source_column else None
        target = target if choices.target_column else None
        source, target = _guessed_ends(table, free, source, target, nodes)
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


def _end_flags(table: Table) -> str:
    return f"{table.flag('source_column')} and {table.flag('target_column')}"


def _refuse_periods(table: Table, source: str | None, target: str | None) -> None:
    """`start` and `end`, or `from` and `to`, may say when an edge held."""
    if source is None or target is None or names.fold(source) == "source":
        return
    if all(are_dates(sample(table.columns[name])) for name in (source, target)):
        raise table.error(
            f"{source!r} and {target!r} hold dates or times, not nodes. "
            f"Name the two ends of an edge with {_end_flags(table)}."
        )


def _guessed_ends(
    table: Table, free: list[str], source: str | None, target: str | None, nodes: Table | None
) -> tuple[str, str]:
    if table.columns and is_matrix(table):
        raise table.error(
            "this is an adjacency matrix. Give a row for each edge, with a source and a target, "
            "or use Graph.from_arrays."
        )
    n_wanted = (source is None) + (target is None)
    guesses = guess_ends(table, free, n_wanted, nodes)
    if len(guesses) < n_wanted:
        raise table.error(
            f"an edge needs a source and a target, and the columns are "
            f"{listed(table.columns, 20) or 'none'}. Name the two with {_end_flags(table)}."
        )
    source = source or guesses.pop(0)
    target = target or guesses.pop(0)
    table.note(f"edges join {source} and {target} (see {_end_flags(table)}).")
    shared = {*sample(table.columns[source])} & {*sample(table.columns[target])}
    are_alike = names.are_opposites(source, target) or names.stem(source) == names.stem(target)
    lone = [name for name in (source, target) if names.fold(name) in ("source", "target")]
    order = list(table.columns)
    is_apart = abs(order.index(source) - order.index(target)) > 1
    if lone and n_wanted == 2 and nodes is None and is_apart and not (shared or are_alike):
        raise table.error(
            f"{lone[0]!r} has no column for the edge's other end among "
            f"{listed(table.columns, 20)}. Name the two with {_end_flags(table)}."
        )
    if nodes is None and not are_alike and (number := min(filter(str.isdigit, shared), default="")):
        table.note(
            f"{source} {number} and {target} {number} are one node. If the columns number "
            "different things, give each its own prefix."
        )
    return source, target


def _chosen(table: Table, choices: Choices, keyword: str) -> str | None:
    if (wanted := getattr(choices, keyword)) is None:
        return None
    if (name := names.find(wanted, table.columns)) is None:
        raise table.error(
            f"there is no column {wanted!r}. "
            f"Give {table.flag(keyword)} one of {listed(table.columns, 20)}."
        )
    return name


def _fitness(table: Table, name: str, ends: set[str]) -> tuple[bool, int]:
    texts = set(distinct_texts(table.columns[name], table.from_file)[1])
    found = len(ends & texts)
    return len(texts) > len(table) / 2 and (found > 0 or not ends), found
