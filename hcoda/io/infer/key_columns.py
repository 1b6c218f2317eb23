"""Finds the columns of ids, edge ends and weights."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hcoda.errors import fixed_by
from hcoda.io.cells.labels import as_text, distinct_texts, sample, spread
from hcoda.io.cells.numerals import has_fractions, is_numeral
from hcoda.io.choices import Choices
from hcoda.io.infer import names
from hcoda.io.infer.ends import CLEAR_LEAD, SEARCHED_COLUMNS, ranked_ends
from hcoda.io.infer.kinds import chosen_kinds
from hcoda.io.infer.texts import are_addresses, are_unix_times
from hcoda.io.table import UNNAMED_VALUE, Table
from hcoda.wording import listed

_TOTALS = ("total", "totals", "grandtotal", "sum")
_LABELS = ("label", "name", "displayname", "fullname", "title", "screenname", "username")
_SAMPLE = 1000
_PORT = re.compile(r"\d{1,5}|0x[\da-f]{1,8}|-?")
_OFFERED = 3


class KeyColumns(NamedTuple):
    source: str
    target: str
    weight: str | None


def find_key_columns(table: Table, choices: Choices, nodes: Table | None) -> KeyColumns:
    source, target, weight = (
        _chosen(table, choices, keyword)
        for keyword in ("source_column", "target_column", "weight_column")
    )
    kinds, why_ends, why_weight = chosen_kinds(list(table.columns), choices), "as asked", "as asked"
    if source is None or target is None:
        taken = [weight, _chosen(table, choices, "time_column"), *kinds]
        source, target, why_ends = _found_ends(table, source, target, taken, nodes)
    if len({source, target, weight}) < 3:
        raise table.error("source, target and weight must be different columns. Name them again.")
    if weight is None:
        free = [name for name in table.columns if name not in {source, target, *kinds}]
        weight, why_weight = names.first_of(names.WEIGHTS, free), "named so"
    for name, word in ((source, "source"), (target, "target"), (weight, "weight")):
        if name and name not in table.decisions:
            table.decide(name, word, why_weight if word == "weight" else why_ends)
    return KeyColumns(source, target, weight)


def time_column(table: Table, choices: Choices, key: KeyColumns) -> str | None:
    if (name := _chosen(table, choices, "time_column")) and name in key:
        raise table.error(f"{name} cannot be the time as well. Name another column.")
    return name


def name_columns(table: Table, choices: Choices, nodes: Table | None) -> Choices:
    """Without a header: source, target, a first Unix time and a third number get their names."""
    order = list(table.columns)
    given = {
        keyword: _by_place(order, getattr(choices, keyword))
        for keyword in ("source_column", "target_column", "weight_column", "time_column")
    }
    source, target, _, time = (name if name in order else None for name in given.values())
    why = "as asked"
    if source is None or target is None:
        source, target, why = _found_ends(table, source, target, [time], nodes)
    titles = {source: "source", target: "target"}
    for end, following in pairwise(order):
        if end in (source, target) and following not in titles and _has_port(table, end):
            titles[following] = f"{titles[end]}_port"
    others = [name for name in order if name not in titles and name not in table.unnamed]
    times = [name for name in others if are_unix_times(sample(table.columns[name]))]
    titles |= dict.fromkeys([time] if time in others else times[:1], "timestamp")
    if [source, target] == order[:2] and others and others[0] not in titles:
        cells = [cell for cell in sample(table.columns[others[0]], 100) if cell]
        if 2 * sum(map(is_numeral, cells)) > len(cells):
            titles[others[0]] = _name_of_value(table.columns[others[0]])
    table.columns = {titles.get(name, name): column for name, column in table.columns.items()}
    table.has_header = True
    for end in ("source", "target"):
        table.decide(end, end, why)
    table.note(f"no header, so the columns were called {listed(table.columns)}.")
    renamed: dict[str, Any] = {key: titles.get(name or "", name) for key, name in given.items()}
    return replace(choices, **renamed)


def _has_port(table: Table, end: str) -> bool:
    """Logs of traffic put a port after each address, so the other end has one too."""
    order = list(table.columns)
    addresses = [
        at
        for at, each in enumerate(order[:-1])
        if are_addresses(sample(table.columns[each], 20))
        if all(_PORT.fullmatch(cell) for cell in sample(table.columns[order[at + 1]], 100))
    ]
    return len(addresses) > 1 and order.index(end) in addresses


def name_the_value(table: Table) -> None:
    if UNNAMED_VALUE in table.columns:
        name = _name_of_value(table.columns[UNNAMED_VALUE])
        table.columns = {
            name if key == UNNAMED_VALUE else key: each for key, each in table.columns.items()
        }


def _name_of_value(column: pd.Series) -> str:
    if column.dtype.kind == "f":
        return "value" if (column < 0).any() else "weight"
    return (
        "value"
        if any(re.match(r"[-−]0*[.,]?0*[1-9]", text) for text in distinct_texts(column, True)[1])
        else "weight"
    )


def _by_place(order: list[str], wanted: str | None) -> str | None:
    """A column may be given by its number, or by the name that it gets in a plain list."""
    place = {"source": "1", "target": "2"}.get((wanted or "").lower(), wanted or "")
    return order[int(place) - 1] if place.isdecimal() and 0 < int(place) <= len(order) else wanted


def id_role(table: Table, choices: Choices, ends: set[str]) -> str:
    """The column called "id", or else the likeliest one that holds `ends`, some edges' ends."""
    if name := _chosen(table, choices, "id_column") or names.first_of(["id"], table.columns):
        table.decide(name, "id", "as asked" if choices.id_column else "named so")
        return name
    if not table.from_file and not table.unnamed:
        table.columns = {"the index": pd.Series(np.arange(len(table))), **table.columns}
        table.unnamed.add("the index")
        table.index.add("the index")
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
    table.decide(name, "id", "the edges refer to it")
    return name


def label_role(table: Table, choices: Choices, id_column: str) -> str | None:
    """What people call the nodes: a column named so, with a text of its own for most of them."""
    if (name := _chosen(table, choices, "label_column")) or choices.saved:
        return name
    others = [name for name in table.columns if name != id_column]
    for name in filter(None, (names.first_of([word], others) for word in _LABELS)):
        texts = distinct_texts(table.columns[name], trim=True)[1]
        is_new = sample(table.columns[name]) != sample(table.columns[id_column])
        if 2 * len({*texts} - {""}) > len(table) and is_new and not has_fractions(texts[:100]):
            return name
    return None


def column_holding(table: Table, ends: set[str]) -> str | None:
    """The column that holds most of `ends`, if one does."""
    for name in list(table.columns)[:SEARCHED_COLUMNS]:
        if _fitness(table, name, ends) > (True, len(ends) / 2):
            return name
    return None


def some_ends(table: Table, key: KeyColumns) -> set[str]:
    columns = (spread(table.columns[name], _SAMPLE) for name in (key.source, key.target))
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
    own = ["label" if what == "nodes" else "id"]
    if names.first_of(["suid", "sharedname"], table.columns):
        own += ["suid", "selected", "name", "sharedname", "sharedinteraction"]
    found = [name for name in table.columns if names.fold(name) in own or name.endswith(":IGNORE")]
    if what == "nodes":
        return found
    if name := names.first_of(["type"], table.columns):
        kinds = {text.lower() for text in distinct_texts(table.columns[name], trim=True)[1]}
        found += [name] * (kinds <= {"directed", "undirected", "mixed", ""})
    return found


def end_flags(table: Table) -> str:
    return f"{table.flag('source_column')} and {table.flag('target_column')}"


def _found_ends(
    table: Table, source: str | None, target: str | None, taken: list, nodes: Table | None
) -> tuple[str, str, str]:
    """The source, the target, and why."""
    free = [name for name in table.columns if name not in (source, target, *taken)]
    usual = names.usual_ends(free)
    if names.has_sure_ends(table.columns) and (source or usual[0]) and (target or usual[1]):
        return str(source or usual[0]), str(target or usual[1]), "named so"
    fixed = source or target
    readings = ranked_ends(table, free, fixed, nodes)
    fixes = [{"source_column": r.source, "target_column": r.target} for r in readings[:_OFFERED]]
    # With nothing in their favour, only the first two columns may still be taken.
    if not readings or (readings[0][0] <= 0 and {*readings[0][1:3]} != {*list(table.columns)[:2]}):
        error = table.error(
            "an edge needs a source and a target, and no two of the columns "
            f"({listed(table.columns, 20) or 'none'}) plainly hold nodes. "
            f"Name the two with {end_flags(table)}."
        )
        raise fixed_by(error, *fixes)
    best, *others = readings
    if others and best.evidence - others[0].evidence < CLEAR_LEAD:
        pairs = ", or ".join(f"{each.source} and {each.target}" for each in readings[:_OFFERED])
        error = table.error(f"edges may join {pairs}. Say which with {end_flags(table)}.")
        raise fixed_by(error, *fixes)
    if fixed:
        (other,) = {best.source, best.target} - {fixed}
        return source or other, target or other, best.reason
    return best.source, best.target, best.reason


def _chosen(table: Table, choices: Choices, keyword: str) -> str | None:
    if (wanted := getattr(choices, keyword)) is None:
        return None
    order = list(table.columns)
    name = names.find(wanted, order)
    if name is None and wanted.isdecimal() and 0 < int(wanted) <= len(order):
        return order[int(wanted) - 1]
    if name is None:
        raise table.error(
            f"there is no column {wanted!r}. "
            f"Give {table.flag(keyword)} one of {listed(table.columns, 20)}."
        )
    return name


def _fitness(table: Table, name: str, ends: set[str]) -> tuple[bool, int]:
    texts = set(distinct_texts(table.columns[name], table.from_file)[1])
    found = len(ends & texts)
    return len(texts) > len(table) / 2 and (found > 0 or not ends), found
