"""Picks each file's format by its content."""

from pathlib import Path
from typing import Any

from hcoda import progress
from hcoda.errors import InputError
from hcoda.reading.choices import Choices
from hcoda.reading.formats import (
    adjacency_list,
    archive,
    cytoscape,
    excel,
    gexf,
    gml,
    graphml,
    konect,
    lgl,
    matrix_market,
    neo4j,
    node_link,
    pajek,
    parquet,
    sif,
)
from hcoda.reading.formats.delimited import read_delimited
from hcoda.reading.matrices import as_matrix
from hcoda.reading.table import Table, Tables
from hcoda.reading.text.file import File
from hcoda.reading.text.header import Wanted

# Each has `recognises(file)` and `read(file) -> Tables`. What none recognises is a plain table.
GRAPH_FORMATS: tuple[Any, ...] = (
    *(gexf, graphml, gml, pajek, matrix_market, node_link, konect, sif, lgl, adjacency_list),
)


def is_archive(path: Path) -> bool:
    return archive.is_archive(path) and not excel.is_workbook(path)


def read_tables(path: Path, node_path: Path | None, choices: Choices, is_whole: bool) -> Tables:
    """`path` holds the edges, and perhaps the nodes too."""
    if is_whole and excel.is_workbook(path) and excel.has_node_sheet(path):
        node_path = path
    nodes = read_table(node_path, "nodes", choices) if node_path else None
    found = _read(path, Wanted("edges", choices, nodes))
    tables = found if isinstance(found, Tables) else graph_in(found, choices)
    if nodes is None:
        return tables
    if tables.nodes is not None and len(tables.nodes.columns) > 1:
        raise InputError(f"{path} is a whole graph, not a table. Give it with --graph.")
    tables.edges.notes[:0] = tables.nodes.notes if tables.nodes is not None else []
    return tables._replace(nodes=nodes)


def graph_in(edges: Table, choices: Choices) -> Tables:
    """Not every table of edges has a row for each edge and a column for each end."""
    if not choices.source_column:
        cytoscape.add_ends(edges)
    return neo4j.as_apoc(edges) or as_matrix(edges, choices) or Tables(None, edges)


def read_table(path: Path, what: str, choices: Choices) -> Table:
    if is_archive(path):
        with archive.unpacked(path) as folder:
            files = [file for file in folder.rglob("*") if file.is_file() and not is_archive(file)]
            if len(files) != 1:
                raise InputError(f"{path} holds {len(files)} files. Unpack it, and name the table.")
            return read_table(files[0], what, choices)
    if isinstance(found := _read(path, Wanted(what, choices)), Tables):
        raise InputError(f"{path} is a whole graph, not a table. Give it with --graph.")
    return found


def _read(path: Path, wanted: Wanted) -> Table | Tables:
    progress.report(f"reading {path.name}")
    if parquet.is_parquet(path):
        return parquet.read_parquet(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, or give the folder with --graph.")
    if excel.is_workbook(path):
        return excel.read_sheet(path, wanted)
    choices = wanted.choices
    file = File(path, choices.encoding)
    # A flag about a table's layout says that the file is one.
    is_table = wanted.what == "nodes" or choices.header is not None or choices.source_column
    for module in GRAPH_FORMATS:
        if not (is_table and module is adjacency_list) and module.recognises(file):
            return module.read(file)
    return read_delimited(file, wanted)
