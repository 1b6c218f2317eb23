"""Adjacency and incidence matrices: tables with a cell, not a row, for each edge."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hcoda.io.cells.labels import sample
from hcoda.io.cells.numerals import is_numeral
from hcoda.io.choices import Choices
from hcoda.io.infer import names
from hcoda.io.infer.numbers import NumberReader
from hcoda.io.table import UNNAMED_VALUE, Table, Tables

_NARROWEST = 3


def as_matrix(table: Table, choices: Choices) -> Tables | None:
    """None for a table that is no matrix."""
    first, *others = list(table.columns) or [""]
    if len(others) < 2 or choices.source_column or all(names.usual_ends(table.columns)):
        return None
    if not all(
        is_numeral(cell or "0") for name in others for cell in sample(table.columns[name], 3)
    ):
        return None
    heads = sample(table.columns[first], len(table)) if len(table) <= 10**6 else []
    has_heads = len(set(heads)) == len(table)
    if table.has_header and has_heads and ({*heads} == {*others} or len(others) >= _NARROWEST):
        rows, columns, held = heads, others, others
    elif len(others) >= _NARROWEST and all(map(is_numeral, heads[:100])) and not has_heads:
        held = [first, *others]
        columns = held if table.has_header else [str(at + 1) for at in range(len(held))]
        rows = columns if len(held) == len(table) else [str(at + 1) for at in range(len(table))]
    else:
        return None
    reader = NumberReader(table, held, choices)
    if not all(map(reader.is_numeric, held)):
        return None
    values = np.nan_to_num(np.column_stack([reader.numbers(name, "remove it") for name in held]))
    is_labelled_square = table.has_header and {*rows} == {*columns}
    # A list of edges has few zeros, and its ends are not all 0 and 1.
    is_sparse = np.isin(values, (0, 1)).all() or (
        np.mean(values[:, :2] == 0) > 0.4 and np.mean(values == 0) > 0.4
    )
    if not (is_labelled_square or is_sparse or np.array_equal(values, values.T)):
        return None
    if {*rows} == {*columns}:
        places = {name: at for at, name in enumerate(columns)}
        values, columns = values[:, [places[name] for name in rows]], rows
    at_row, at_column = np.nonzero(np.triu(values) if np.array_equal(values, values.T) else values)
    return tables_of_entries(table, rows, columns, at_row, at_column, values[at_row, at_column])


def tables_of_entries(
    like: Table,
    rows: Sequence[str],
    columns: Sequence[str],
    at_row: np.ndarray,
    at_column: np.ndarray,
    values: np.ndarray | None,
) -> Tables:
    """Where rows and columns are not the same nodes, they are the sides of a two-mode graph."""
    is_square = rows == columns
    kept = np.ones(len(at_row), bool) if values is None else values != 0
    if is_square and (diagonal := kept & (at_row == at_column)).any():
        like.note(f"skipped {diagonal.sum():,} entries on the diagonal.")
        kept &= ~diagonal
    like.note(f"read as an {'adjacency' if is_square else 'incidence'} matrix.")
    sources = np.array(rows, dtype=object)[at_row[kept]]
    targets = np.array(columns, dtype=object)[at_column[kept]]
    cells = {"row": pd.Series(sources, dtype=object), "column": pd.Series(targets, dtype=object)}
    cells |= {} if values is None else {UNNAMED_VALUE: pd.Series(values[kept], dtype=float)}
    plain = replace(like, has_header=True, unnamed=set(), index=set(), layout={})
    edges = replace(plain, columns=cells, place=lambda at: f"entry {sources[at]}, {targets[at]}")
    nodes = replace(plain, columns={"(id)": pd.Series(rows, dtype=object)}, notes=[], decisions={})
    return Tables(nodes if is_square else None, edges, keyed=True, two_mode=not is_square)
