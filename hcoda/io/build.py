"""Joins a node table and an edge table into the parts of a graph."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow

from hcoda import progress
from hcoda.errors import InputError, fixed_by
from hcoda.graph.attributes import Attributes, Counts, seal
from hcoda.graph.parts import Parts
from hcoda.graph.rows import LeftOut, Rows
from hcoda.io.cells.labels import sample
from hcoda.io.choices import Choices
from hcoda.io.faults import skip_bad_rows
from hcoda.io.infer import key_columns
from hcoda.io.infer.codes import other_ids
from hcoda.io.infer.counts import WIDE
from hcoda.io.infer.kinds import attributes_of, check_chosen_columns, chosen_kinds, number_reader
from hcoda.io.infer.lists import split_lists
from hcoda.io.infer.numbers import NumberReader
from hcoda.io.infer.times import Times, read_times
from hcoda.io.merging import EdgeList, merge
from hcoda.io.numbering import Numbering, ids_in, index_of, number_nodes
from hcoda.io.row_keeping import settled
from hcoda.io.saved_columns import as_saved, check_tables, name_as_saved
from hcoda.io.table import Table, Tables
from hcoda.wording import counted, listed


def assemble(found: Tables, choices: Choices) -> Parts:
    """The tables are used up: their columns of ids are freed as soon as they are read."""
    progress.report("building the graph")
    nodes, edges, were_named = found.nodes, found.edges, found.edges.has_header
    if not len(edges) and edges.columns:
        raise edges.error("there are no edges. Give a table with a row for each edge.")
    check_tables(nodes, choices)
    are_ends_given = found.keyed or bool(choices.source_column and choices.target_column)
    if found.keyed:
        choices = _with_keys(nodes, edges, choices)
    else:
        edges.layout = {"header": were_named} | edges.layout
    if not (found.keyed or were_named) and choices.saved:
        name_as_saved(edges, choices)
    elif not (found.keyed or were_named):
        choices = key_columns.name_columns(edges, choices, nodes)
    key_columns.name_the_value(edges)
    tables = [edges] if nodes is None else [nodes, edges]
    check_chosen_columns(tables, choices)
    of_nodes = choices if nodes is None else as_saved(nodes, "nodes", choices)
    choices = replace(as_saved(edges, "edges", choices), id_column=of_nodes.id_column)
    key = key_columns.find_key_columns(edges, choices, nodes)
    if were_named and not found.keyed and (edges.from_file or key[:2] != ("source", "target")):
        edges.note(f"edges join {key.source} and {key.target}.")
    left_out = _with_a_pair_a_row(edges, key, nodes, choices, found.keyed)

    declared = choices.two_mode if choices.two_mode is not None else found.two_mode
    numbering = number_nodes(nodes, edges, key, choices, declared, were_named)
    _check_loops(edges, key, numbering.ends, are_ends_given)
    node_data, labels = _node_data(nodes, numbering, of_nodes)
    free = [name for name in edges.columns if name not in key]
    times = read_times(
        edges, free, key_columns.time_column(edges, choices, key), numbering.ends, choices
    )
    listed_rows = _edge_list(edges, key, numbering.ends, times, choices)
    listed_rows = listed_rows._replace(numbers=edges.numbers, left_out=left_out)
    merged, rows, notes = merge(listed_rows, len(numbering.ids))
    for note in notes:
        edges.note(note)
    rows = replace(rows, end_columns=(key.source, key.target))
    if times:
        rows = replace(rows, time_unit=times.unit, time_column=times.columns[0])
    # The sides of a two-mode graph give its rows a direction, whatever its format says.
    declared = True if numbering.sides is not None else found.directed
    directed = declared if choices.directed is None else choices.directed
    kept = settled(rows, len(merged.ends), directed, numbering.ids)
    if kept and (numbering.sides is None or not kept.directed):
        _note_direction(edges, kept)
    if kept and kept.type_column:
        edges.note(f"{kept.type_column} is a row's type: each is judged among its own.")
    for table in tables:
        table.columns = dict.fromkeys(table.columns, pd.Series())
    pyarrow.default_memory_pool().release_unused()
    return Parts(
        nodes=numbering.ids,
        edges=seal(merged.ends),
        weights=merged.weights,
        node_data=node_data,
        edge_data=merged.data,
        rows=kept,
        is_clean=numbering.sides is None,
        labels=labels,
        sides=numbering.sides,
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
    )


def _with_a_pair_a_row(
    edges: Table, key: key_columns.KeyColumns, nodes: Table | None, choices: Choices, is_keyed: bool
) -> tuple[LeftOut, ...]:
    """Skips the rows that lack an end, and splits those that list several. Returns the first."""
    ends = [key.source, key.target]
    key_columns.drop_totals_row(edges, ends)
    left_out = []
    for reason, rows in skip_bad_rows(edges, ends, choices).items():
        cells = [sample(edges.columns[name].iloc[rows], len(rows)) for name in ends]
        left_out.append(LeftOut(reason, rows, np.array(cells, dtype=object).T))
    if left_out:
        edges.keep(np.delete(np.arange(len(edges)), np.concatenate([e.numbers for e in left_out])))
    if not is_keyed:
        split_lists(edges, ends, nodes, choices)
    return tuple(left_out)


def _note_direction(edges: Table, rows: Rows) -> None:
    how = f"directed, and {rows.end_columns[0]} is the sender" if rows.directed else "undirected"
    edges.note(f"rows are {how} (see {edges.flag('directed')}).")


def _with_keys(nodes: Table | None, edges: Table, choices: Choices) -> Choices:
    """For sources with ids and ends apart from the attributes, here put in the first columns."""
    source, target, *_ = edges.columns
    if (choices.source_column or choices.target_column) and not choices.saved:
        edges.note(
            f"warning: the format gives the ends, so {key_columns.end_flags(edges)} do nothing."
        )
    for name, word in ((source, "source"), (target, "target")):
        edges.decide(name, word, "the format says so")
    choices = replace(choices, source_column=source, target_column=target)
    if nodes is None or (key := next(iter(nodes.columns))) not in ("(id)", "_id"):
        return choices
    if choices.saved and not choices.id_column:
        choices = replace(choices, id_column=choices.saved.having("id")[0])
    if choices.id_column in (None, key):
        return replace(choices, id_column=key)
    # Programs that number their nodes n0, n1, ... keep the names in an attribute.
    name = key_columns.id_role(nodes, choices, set())
    renamed = dict(zip(index_of(nodes, key), index_of(nodes, name), strict=True))
    for end in (source, target):
        codes, texts = ids_in(edges, end)
        ids = np.array([renamed.get(text, text) for text in texts], dtype=object)
        edges.columns[end] = pd.Series(ids[codes], dtype=object)
    if name != key:
        del nodes.columns[key]
    return choices


def _check_loops(
    edges: Table, key: key_columns.KeyColumns, ends: np.ndarray, are_given: bool
) -> None:
    n_loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if n_loops == len(ends) or (2 * n_loops > len(ends) and not are_given):
        error = edges.error(
            f"{n_loops:,} of {len(ends):,} rows join a node to itself, between {key.source} and "
            f"{key.target}. Name the ends with {key_columns.end_flags(edges)}, or if they number "
            f"different things add {edges.flag('two_mode')} yes."
        )
        named = {"source_column": key.source, "target_column": key.target}
        raise fixed_by(error, *[named] * (n_loops < len(ends)), {"two_mode": "yes"})


def _node_data(
    nodes: Table | None, numbering: Numbering, choices: Choices
) -> tuple[Attributes | None, list[str] | None]:
    """The attributes, and the labels if there are any."""
    if nodes is None or numbering.id_column is None:
        if choices.label_column:
            raise InputError(f"There is no node table to take {choices.label_column!r} from.")
        return None, None
    n_unlisted, labels = len(numbering.ids) - len(nodes), None
    if label := key_columns.label_role(nodes, choices, numbering.id_column):
        labels = sample(nodes.columns[label], len(nodes)) + [""] * n_unlisted
        nodes.note(f"nodes are shown by their {label} (see {nodes.flag('label_column')}).")
        if label != numbering.id_column:
            nodes.decide(label, "label", "as asked" if choices.label_column else "named so")
        label = None if label in chosen_kinds(list(nodes.columns), choices) else label
    columns = _attribute_columns(nodes, "nodes", [numbering.id_column, label], choices)
    return _padded(attributes_of(nodes, columns, choices), n_unlisted), labels


def _edge_list(
    edges: Table,
    key: key_columns.KeyColumns,
    ends: np.ndarray,
    times: Times | None,
    choices: Choices,
) -> EdgeList:
    columns = _attribute_columns(edges, "edges", [*key, *(times.columns if times else ())], choices)
    kinds = chosen_kinds(columns, choices)
    if aliases := other_ids(edges, [name for name in columns if name not in kinds], ends):
        edges.note(f"ignored {listed(aliases)} (another id of an end).")
        for name in aliases:
            edges.decide(name, "ignored", "another id of an end")
        columns = [name for name in columns if name not in aliases]
    reader = number_reader(edges, columns + ([key.weight] if key.weight else []), choices)
    weights = (
        _weights(edges, key.weight, reader, bool(choices.weight_column)) if key.weight else None
    )
    return EdgeList(
        ends,
        weights,
        attributes_of(edges, columns, choices, reader),
        *(times[:2] if times else ()),
    )


def _attribute_columns(table: Table, what: str, keys: list, choices: Choices) -> list[str]:
    spoken_for = {*keys, *chosen_kinds(list(table.columns), choices)}
    skipped = [
        name for name in key_columns.presentation_columns(table, what) if name not in spoken_for
    ]
    keys = [*keys, *(index := [name for name in table.index if name not in spoken_for])]
    for name in (*skipped, *index):
        table.decide(name, "ignored", "a program's own bookkeeping")
    if skipped:
        table.note(f"ignored {listed(skipped)} (see {table.flag('categories')}).")
    return [name for name in table.columns if name not in (*keys, *skipped)]


def _weights(table: Table, column: str, reader: NumberReader, is_chosen: bool) -> np.ndarray:
    weights = reader.numbers(column, f"name the column after {table.flag('ignore')}")
    if (negative := weights < 0).any():
        error = table.error(
            f"the weight {weights[negative][0]:g} is negative. Correct it, or make the column "
            f"edge data with {table.flag('measurements')}.",
            int(negative.argmax()),
            column,
        )
        raise error if is_chosen else fixed_by(error, {"measurements": column})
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
