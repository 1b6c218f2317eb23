"""From the ids in the tables to numbered nodes."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcoda.errors import fixed_by
from hcoda.io.cells.labels import distinct_texts, trimmed
from hcoda.io.choices import Choices
from hcoda.io.faults import skip_bad_rows
from hcoda.io.infer import key_columns, names
from hcoda.io.infer.sides import are_two_sets
from hcoda.io.table import Table
from hcoda.wording import counted, listed

_SEPARATOR = re.compile(r"[;,|] *")
_ROWS_FOR_SIDES = 200_000
_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


class UnlistedNodesWarning(UserWarning):
    """Edges name nodes that the node table lacks."""


class RoundedIdsWarning(UserWarning):
    """Ids came as floats, which have lost their last digits."""


class Numbering(NamedTuple):
    """The node table's nodes come first. `sides` is 0 or 1 in a two-mode graph, else None."""

    ids: list[str]
    ends: np.ndarray
    sides: np.ndarray | None
    id_column: str | None


def number_nodes(
    nodes: Table | None,
    edges: Table,
    key: key_columns.KeyColumns,
    choices: Choices,
    two_mode: bool | None,
    were_named: bool,
) -> Numbering:
    some_ends, id_column = key_columns.some_ends(edges, key), None
    if nodes is not None:
        if not len(nodes):
            raise nodes.error("there are no nodes. Add a row for each, or leave the table out.")
        id_column = key_columns.id_role(nodes, choices, some_ends)
        key_columns.drop_totals_row(nodes, [id_column], [edges.columns[name] for name in key[:2]])
        if skipped := skip_bad_rows(nodes, [id_column], choices):
            nodes.keep(np.delete(np.arange(len(nodes)), np.concatenate([*skipped.values()])))
    listing = [] if nodes is None or id_column is None else [(nodes, id_column)]
    for table, name in (*listing, (edges, key.source), (edges, key.target)):
        _warn_of_floats(table, name)
    n_listed = sum(len(table) for table, _ in listing)
    ends, ids = _ends(edges, key, listing)
    if len(ids) > n_listed:
        edges.note_lookalikes(ids, "nodes")
    if rounded := min(filter(_ROUNDED.fullmatch, some_ends), default=None):
        edges.note(
            f"warning: a spreadsheet has rounded ids such as {rounded}, which may have merged "
            "nodes. Export them again as text."
        )
    _note_lists(edges, ids, n_listed)
    if two_mode is None:
        two_mode = are_two_sets(ends, ids, key.source, key.target, were_named)
        if not two_mode and nodes is None:
            _note_shared_numbers(edges, key, ends, ids, were_named)
    numbering = Numbering(ids, ends, None, id_column)
    if two_mode:
        numbering = _with_sides(numbering, n_listed, edges, key)
    if nodes is not None and id_column is not None and not nodes.is_partial:
        _check_unlisted(nodes, edges, numbering, some_ends)
    return numbering


def _note_lists(edges: Table, ids: list[str], n_listed: int) -> None:
    """A cell such as "a; b", whose parts are nodes too, has become a node of its own."""
    some = ids[n_listed:][:: len(ids) // 5000 + 1]
    if lists := list(filter(_SEPARATOR.search, some)):
        present = set(ids)
        if cell := next((text for text in lists if present >= {*_SEPARATOR.split(text)}), None):
            edges.note(
                f"warning: a cell that lists several ends, such as {cell!r}, is read as "
                f"one node (see {edges.flag('list_separator')})."
            )


def _warn_of_floats(table: Table, name: str) -> None:
    """A float holds whole numbers exactly only up to 2⁵³, or in single precision 2²⁴."""
    column = table.columns[name]
    if column.dtype.kind == "f" and column.abs().max() >= 2 ** (53 if column.dtype != "f4" else 24):
        table.note(
            f"warning: the ids in {name} are floats too large to be exact, so some nodes may have "
            "merged. Load them as text, as with dtype=str."
        )
        warnings.warn(table.notes[-1].replace("warning: ", "", 1), RoundedIdsWarning, stacklevel=6)


def _note_shared_numbers(
    edges: Table, key: key_columns.KeyColumns, ends: np.ndarray, ids: list[str], were_named: bool
) -> None:
    source, target = key[:2]
    sides = [np.unique(side) for side in ends[:_ROWS_FOR_SIDES].T]
    shared = np.intersect1d(sides[0], sides[1], assume_unique=True)
    if were_named:
        is_one_set = all(names.usual_ends([source, target])) or names.are_akin(source, target)
        is_one_set = is_one_set or names.are_opposites(source, target)
    else:
        # With no names to go by, few nodes on both sides are the sign of two sets.
        is_one_set = len(ends) < 20 or 3 * len(shared) > max(map(len, sides))
    if len(shared) and (number := ids[shared[0]]).isdigit() and not is_one_set:
        edges.note(
            f"warning: {source} {number} and {target} {number} are one node. If the columns number "
            f"different things, add {edges.flag('two_mode')} yes."
        )


def _with_sides(
    numbering: Numbering, n_listed: int, edges: Table, key: key_columns.KeyColumns
) -> Numbering:
    """Where the sides share ids, each becomes `<its column>:<id>`."""
    ids, ends, _, id_column = numbering
    on_side = [np.bincount(side, minlength=len(ids)) > 0 for side in ends.T]
    sizes = [np.count_nonzero(side) for side in on_side]
    titles = [names.id_space(name) or name.strip("()") for name in key[:2]]
    note = f"two-mode, with {sizes[0]:,} of {titles[0]} and {sizes[1]:,} of {titles[1]}"
    if not (on_side[0] & on_side[1]).any():
        edges.note(f"{note} (see {edges.flag('two_mode')}).")
        return numbering._replace(sides=on_side[1].astype(np.int8))

    def is_listed(side: int) -> tuple[bool, float]:
        shared = np.count_nonzero(on_side[side][:n_listed])
        is_named = names.are_akin(id_column or "", titles[side])
        return is_named, shared / (sizes[side] + n_listed - shared)

    # A node table lists one side: the one that it is named for, or else agrees with best.
    listed_side = max((0, 1), key=is_listed)
    keys = 2 * ends.astype(np.int64) + [0, 1]
    numbers, distinct = pd.factorize(
        np.concatenate([2 * np.arange(n_listed) + listed_side, keys.ravel()])
    )
    ids = [f"{titles[key % 2]}:{ids[key // 2]}" for key in distinct.tolist()]
    edges.note(f"{note}; their ids are now such as {ids[-1]} (see {edges.flag('two_mode')}).")
    ends = numbers[n_listed:].reshape(-1, 2).astype(np.int32)
    return Numbering(ids, ends, (distinct % 2).astype(np.int8), id_column)


def ids_in(table: Table, column: str) -> tuple[np.ndarray, list[str]]:
    codes, texts = distinct_texts(table.columns[column], trim=table.from_file)
    if not all(texts):
        row = int(np.array([not text for text in texts])[codes].argmax())
        hint = "" if table.from_file else " (read_csv needs keep_default_na=False for the id NA)"
        raise table.error(f"the id is empty{hint}. Fill it in, or remove the row.", row, column)
    return codes, texts


def index_of(table: Table, column: str) -> dict[str, int]:
    codes, texts = ids_in(table, column)
    index = dict(zip(texts, range(len(texts)), strict=True))
    if len(index) == len(table):
        return index
    seen: dict[str, int] = {}
    row = next(row for row, code in enumerate(codes) if seen.setdefault(texts[code], row) != row)
    repeated = texts[codes[row]]
    raise table.error(
        f"the id {repeated!r} is also on {table.place(seen[repeated])}. Keep one row a node, "
        f"or name another column with {table.flag('id_column')}.",
        row,
        column,
    )


def _ends(
    table: Table, key: key_columns.KeyColumns, listing: list[tuple[Table, str]]
) -> tuple[np.ndarray, list[str]]:
    """The edges as node numbers, and all ids. Nodes that are not listed follow as they appear."""
    places = [*listing, (table, key.source), (table, key.target)]
    codes, ids = _numbered(
        [each.columns[name] for each, name in places], [each.from_file for each, _ in places]
    )
    n_listed = len(codes) - 2 * len(table)
    if not all(ids) or (codes[:n_listed] != np.arange(n_listed)).any():
        # One of these raises the error.
        for each, name in places:
            (ids_in if each is table else index_of)(each, name)
    ends = np.ascontiguousarray(codes[n_listed:].reshape(2, -1).T, np.int32)
    for column in (key.source, key.target):
        table.columns[column] = pd.Series(np.zeros(len(ends), np.int8))
    if len(ids) > n_listed:
        order = np.concatenate([np.arange(n_listed), pd.unique(ends[ends >= n_listed])])
        ends = np.argsort(order).astype(np.int32)[ends]
        ids = [ids[number] for number in order.tolist()]
    return ends, ids


def _numbered(columns: list[pd.Series], trims: list[bool]) -> tuple[np.ndarray, list[str]]:
    """The cells of all the columns, one after another, as places among their different texts."""
    if all(isinstance(each.dtype, pd.StringDtype) for each in columns) and len(set(trims)) == 1:
        codes, texts = distinct_texts(pd.concat(columns, ignore_index=True), trim=False)
        joined = "".join(texts)
        if joined.isascii() and joined.isprintable() and " " not in joined and all(texts):
            return codes, texts
        texts = list(map(trimmed, texts)) if trims[0] else texts
    else:
        found = [distinct_texts(*each) for each in zip(columns, trims, strict=True)]
        firsts = np.cumsum([0, *(len(own) for _, own in found)])
        codes = np.concatenate(
            [own + first for (own, _), first in zip(found, firsts, strict=False)]
        )
        texts = [text for _, own in found for text in own]
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(text, len(numbers)) for text in texts])[codes], list(
        numbers
    )


def _check_unlisted(nodes: Table, edges: Table, numbering: Numbering, some: set[str]) -> None:
    ids, ends, sides, id_column = numbering
    if sides is not None and (ends.min(axis=0) < len(nodes)).sum() == 1:
        # The node table is that of one side.
        ends = ends[:, ends.min(axis=0) < len(nodes)]
    if not (unlisted := [ids[node] for node in np.unique(ends[ends >= len(nodes)]).tolist()]):
        return
    is_unlisted = ends >= len(nodes)
    n_ends = np.count_nonzero(np.bincount(ends.ravel()))
    if 2 * len(unlisted) > n_ends and 2 * is_unlisted.sum() > ends.size:
        other = key_columns.column_holding(nodes, some)
        remedy = (
            f"They are in the column {other!r}: name it with {nodes.flag('id_column')}."
            if other not in (None, id_column)
            else f"Ids are compared as text. Check that the tables belong together, or name the "
            f"columns with {nodes.flag('id_column')}, {edges.flag('source_column')} and "
            f"{edges.flag('target_column')}."
        )
        error = edges.error(
            f"{unlisted[0]!r} and most other ends ({len(unlisted):,} of {n_ends:,}) are not in the "
            f"column {id_column!r} of {nodes.origin}, which has ids such as {ids[0]!r}. {remedy}",
            int(is_unlisted.any(axis=1).argmax()),
        )
        raise fixed_by(error, {"id_column": other}) if other and other != id_column else error
    edges.note(
        f"warning: {counted(len(unlisted), 'end')} not in {nodes.title} "
        f"({listed(unlisted, 3)}) added with missing data."
    )
    warnings.warn(edges.notes[-1].replace("warning: ", "", 1), UnlistedNodesWarning, stacklevel=6)
