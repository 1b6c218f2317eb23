"""Joins a node table and an edge table into the parts of a graph."""

import re
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcoda import progress
from hcoda.parts import Parts
from hcoda.parts.attributes import Attributes, Counts, seal
from hcoda.reading.cells.labels import distinct_texts
from hcoda.reading.choices import Choices
from hcoda.reading.columns import names, roles
from hcoda.reading.columns.counts import WIDE
from hcoda.reading.columns.kinds import (
    attributes_of,
    check_chosen_columns,
    chosen_kinds,
    number_reader,
)
from hcoda.reading.columns.numbers import NumberReader
from hcoda.reading.merging import EdgeList, merge
from hcoda.reading.records import table_of
from hcoda.reading.table import Table
from hcoda.wording import counted, listed

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


class UnlistedNodesWarning(UserWarning):
    """Edges name nodes that the node table lacks."""


def assemble(nodes: Table | None, edges: Table, choices: Choices) -> Parts:
    """The tables are used up: their columns of ids are freed as soon as they are read."""
    progress.report("building the graph")
    tables = [edges] if nodes is None else [nodes, edges]
    check_chosen_columns(tables, choices)
    role = roles.edge_roles(edges, choices, nodes)
    roles.drop_totals_row(edges, [role.source, role.target])
    if not len(edges):
        raise edges.error("there are no edges. Give a table with a row for each edge.")
    some_ends = roles.some_ends(edges, role)

    index: dict[str, int] = {}
    if nodes is not None:
        if not len(nodes):
            raise nodes.error("there are no nodes. Add a row for each, or leave the table out.")
        id_column = roles.id_role(nodes, choices, some_ends)
        roles.drop_totals_row(nodes, [id_column], [edges.columns[name] for name in role[:2]])
        index = _index(nodes, id_column)
    n_listed = len(index)
    ends, ids = _ends(edges, role, index)
    del index

    node_data = None
    if len(ids) > n_listed:
        edges.note_lookalikes(ids, "nodes")
    if rounded := min(filter(_ROUNDED.fullmatch, some_ends), default=None):
        edges.note(
            f"warning: a spreadsheet has rounded ids such as {rounded}, which may have merged "
            "nodes. Export them again as text."
        )
    if nodes is not None:
        _check_unlisted(nodes, edges, id_column, ends, ids, some_ends)
        columns = _attribute_columns(nodes, "nodes", [id_column], choices)
        node_data = _padded(attributes_of(nodes, columns, choices), len(ids) - n_listed)
    columns = _attribute_columns(edges, "edges", list(role), choices)
    reader = number_reader(edges, columns + ([role.weight] if role.weight else []), choices)
    weights = _weights(edges, role.weight, reader) if role.weight else None
    edge_data = attributes_of(edges, columns, choices, reader)
    del reader
    merged, notes = merge(EdgeList(ends, weights, edge_data), len(ids))
    for note in notes:
        edges.note(note)
    return Parts(
        nodes=ids,
        edges=seal(merged.ends),
        weights=merged.weights,
        node_data=node_data,
        edge_data=merged.data,
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
    )


def from_pandas(nodes: pd.DataFrame | None, edges: pd.DataFrame, choices: Choices) -> Parts:
    for frame, what in ((nodes, "nodes"), (edges, "edges")):
        if not isinstance(frame, pd.DataFrame) and (frame is not None or what == "edges"):
            raise TypeError(f"{what} must be a pandas DataFrame, not {type(frame).__name__}.")
    node_table = None if nodes is None else Table.of_frame(nodes, "the node table")
    return assemble(node_table, Table.of_frame(edges, "the edge table"), choices)


def from_networkx(graph: Any, choices: Choices) -> Parts:
    if not (hasattr(graph, "nodes") and hasattr(graph, "is_multigraph")):
        raise TypeError(f"graph must be a NetworkX graph, not {type(graph).__name__}.")
    nodes = [(str(node), data) for node, data in graph.nodes(data=True)]
    edges = [(str(source), str(target), data) for source, target, data in graph.edges(data=True)]
    details = {"origin": "the NetworkX graph", "from_file": False}
    return assemble_records(
        table_of(nodes, 1, "the nodes", lambda row: f"node {nodes[row][0]!r}", **details),
        table_of(edges, 2, "the edges", lambda row: f"edge {edges[row][:2]!r}", **details),
        choices,
    )


def assemble_records(nodes: Table, edges: Table, choices: Choices) -> Parts:
    """For sources with ids and ends apart from the attributes, here put in the first columns."""
    source, target, *_ = edges.columns
    key = next(iter(nodes.columns))
    if choices.id_column is not None:
        # Programs that number their nodes n0, n1, ... keep the names in an attribute.
        name = roles.id_role(nodes, choices, set())
        renamed = dict(zip(_index(nodes, key), _index(nodes, name), strict=True))
        for end in (source, target):
            codes, texts = _ids(edges, end)
            ids = np.array([renamed.get(text, text) for text in texts], dtype=object)
            edges.columns[end] = pd.Series(ids[codes], dtype=object)
        if name != key:
            del nodes.columns[key]
        key = name
    elif nodes.from_file and (label := names.first_of(("name", "label"), nodes.columns)):
        labels = distinct_texts(nodes.columns[label], trim=True)[1]
        if len({*labels} - {""}) == len(nodes) and labels != nodes.columns[key].tolist():
            nodes.note(f"to call nodes by their {label}, add {nodes.flag('id_column')} {label}.")
    choices = replace(choices, id_column=key, source_column=source, target_column=target)
    return assemble(nodes, edges, choices)


def _ids(table: Table, column: str) -> tuple[np.ndarray, list[str]]:
    codes, texts = distinct_texts(table.columns[column], trim=table.from_file)
    if not all(texts):
        row = int(np.array([not text for text in texts])[codes].argmax())
        hint = "" if table.from_file else " (read_csv needs keep_default_na=False for the id NA)"
        raise table.error(f"the id is empty{hint}. Fill it in, or remove the row.", row, column)
    return codes, texts


def _index(table: Table, column: str) -> dict[str, int]:
    codes, texts = _ids(table, column)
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
    table: Table, role: roles.EdgeRoles, index: dict[str, int]
) -> tuple[np.ndarray, list[str]]:
    """The edges as node numbers, and all ids. Nodes not in `index` follow as they appear."""
    n_listed = len(index)
    ends = np.empty((len(table), 2), np.int32)
    for side, column in enumerate((role.source, role.target)):
        codes, texts = _ids(table, column)
        numbers = [index.setdefault(text, len(index)) for text in texts]
        ends[:, side] = np.array(numbers, np.int32)[codes]
        table.columns[column] = pd.Series(np.zeros(len(codes), np.int8))
    ids = list(index)
    if len(ids) > n_listed:
        order = np.concatenate([np.arange(n_listed), pd.unique(ends[ends >= n_listed])])
        ends = np.argsort(order).astype(np.int32)[ends]
        ids = [ids[number] for number in order.tolist()]
    return ends, ids


def _check_unlisted(
    nodes: Table, edges: Table, id_column: str, ends: np.ndarray, ids: list[str], some: set[str]
) -> None:
    if not (unlisted := ids[len(nodes) :]):
        return
    is_unlisted = ends >= len(nodes)
    n_ends = np.count_nonzero(np.bincount(ends.ravel()))
    if 2 * len(unlisted) > n_ends and 2 * is_unlisted.sum() > ends.size:
        other = roles.column_holding(nodes, some)
        remedy = (
            f"They are in the column {other!r}: name it with {nodes.flag('id_column')}."
            if other not in (None, id_column)
            else f"Ids are compared as text. Check that the tables belong together, or name the "
            f"columns with {nodes.flag('id_column')}, {edges.flag('source_column')} and "
            f"{edges.flag('target_column')}."
        )
        raise edges.error(
            f"{unlisted[0]!r} and most other ends ({len(unlisted):,} of {n_ends:,}) are not in the "
            f"column {id_column!r} of {nodes.origin}, which has ids such as {ids[0]!r}. {remedy}",
            int(is_unlisted.any(axis=1).argmax()),
        )
    edges.note(
        f"warning: {counted(len(unlisted), 'end')} not in {nodes.title} "
        f"({listed(unlisted, 3)}) added with missing data."
    )
    warnings.warn(edges.notes[-1].replace("warning: ", "", 1), UnlistedNodesWarning, stacklevel=5)


def _attribute_columns(table: Table, what: str, keys: list, choices: Choices) -> list[str]:
    spoken_for = {*keys, *chosen_kinds(list(table.columns), choices)}
    skipped = [name for name in roles.presentation_columns(table, what) if name not in spoken_for]
    if skipped:
        table.note(f"ignored {listed(skipped)} (see {table.flag('categories')}).")
    return [name for name in table.columns if name not in (*keys, *skipped)]


def _weights(table: Table, column: str, reader: NumberReader) -> np.ndarray:
    weights = reader.numbers(column, f"name the column after {table.flag('ignore')}")
    if (negative := weights < 0).any():
        raise table.error(
            f"the weight {weights[negative][0]:g} is negative. Correct it, or make the column "
            f"edge data with {table.flag('measurements')}.",
            int(negative.argmax()),
            column,
        )
    if (missing := np.isnan(weights)).any():
        table.note(f"{counted(int(missing.sum()), 'empty weight')} taken as 1.")
    return np.where(missing, 1.0, weights)


def _padded(data: Attributes, n_rows: int) -> Attributes:
    """With `n_rows` more rows, in which everything is missing."""
    if not n_rows:
        return data
    counts = data.counts
    # In a wide block an empty row says as little as a missing one, in far less memory.
    width = counts.n_columns if counts.n_columns < WIDE else 0
    counts = Counts(
        np.concatenate([counts.indptr, counts.indptr[-1] + width * np.arange(1, n_rows + 1)]),
        np.concatenate([counts.indices, np.tile(np.arange(width), n_rows)]),
        np.concatenate([counts.values, np.full(width * n_rows, np.nan)]),
        counts.n_columns,
    )
    below = ((0, n_rows), (0, 0))
    return Attributes(
        data.n_rows + n_rows,
        measurements=np.pad(data.measurements, below, constant_values=np.nan),
        measurement_names=data.measurement_names,
        counts=counts,
        count_names=data.count_names,
        categories=np.pad(data.categories, below, constant_values=-1),
        category_names=data.category_names,
        levels=data.levels,
    )
