"""Finds out what the given paths are, and reads them as one graph."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hcoda import progress
from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.io.atomic import StrPath
from hcoda.io.authors import AuthorsFiles, FileNames, read_authors
from hcoda.io.authors.names import holds_authors_files
from hcoda.io.text import COMPRESSED_SUFFIXES
from hcoda.tables.choices import Choices

if TYPE_CHECKING:
    from hcoda.tables.table import Table

_TABLE_SUFFIXES = "csv|tsv|tab|txt|edgelist|xlsx|xlsm|parquet|pq"


def read_graph(
    path: StrPath | None = None,
    *,
    nodes: StrPath | None = None,
    edges: StrPath | None = None,
    id_column: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    weight_column: str | None = None,
    ignore: Iterable[str] = (),
    measurements: Iterable[str] = (),
    counts: Iterable[str] = (),
    categories: Iterable[str] = (),
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
) -> Graph:
    """Read a graph from one `path`, or from the tables `edges` and, optionally, `nodes`.

    Parameters
    ----------
    path : a GraphML file, an edge table, a workbook with a sheet of edges and perhaps one of
        nodes, or a folder holding the tables `nodes.*` and `edges.*` or the authors' six files
    nodes, edges : CSV, TSV, whitespace-separated (all perhaps compressed), xlsx or Parquet
    id_column, source_column, target_column, weight_column : found by their usual names if not given
    ignore, measurements, counts, categories : columns to leave out, or to take as that kind;
        names or patterns such as "topic_*"
    encoding, delimiter, decimal, header : detected if not given; `header` is that of the edges

    What was merged, dropped, ignored or assumed is in the graph's `notes`. Messages name the
    flags of `hcoda detect`; the keywords here have the same names.
    """
    choices = Choices.of(
        id_column=id_column,
        source_column=source_column,
        target_column=target_column,
        weight_column=weight_column,
        ignore=ignore,
        measurements=measurements,
        counts=counts,
        categories=categories,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
    )
    return locate(path, nodes, edges).read(choices)


@dataclass(frozen=True)
class Source:
    """The files of one graph: a folder in the authors' format, one file, or two tables."""

    authors: Path | None = None
    whole: Path | None = None
    nodes: Path | None = None
    edges: Path | None = None

    @property
    def files(self) -> list[Path]:
        if self.authors:
            return [self.authors / name for name in FileNames()]
        return [path for path in (self.whole, self.nodes, self.edges) if path]

    def read_authors(self, choices: Choices) -> AuthorsFiles:
        assert self.authors is not None
        if flags := choices.given_for_columns():
            raise InputError(f"The authors' files have no named columns. Leave out {flags[0]}.")
        return read_authors(self.authors, encoding=choices.encoding)

    def read(self, choices: Choices) -> Graph:
        if self.authors:
            return self.read_authors(choices).graph
        from hcoda.io import excel, graphml
        from hcoda.tables.assembly import assemble

        edges = self.whole or self.edges
        assert edges is not None
        if self.whole and graphml.is_graphml(self.whole):
            return graphml.read_graphml(self.whole, choices)
        nodes = self.nodes
        if self.whole and excel.is_workbook(self.whole) and excel.has_node_sheet(self.whole):
            nodes = self.whole
        node_table = _read_table(nodes, "nodes", choices, None) if nodes else None
        return assemble(node_table, _read_table(edges, "edges", choices, node_table), choices)


def locate(path: StrPath | None, nodes: StrPath | None, edges: StrPath | None) -> Source:
    if (path is None) == (edges is None) or (path is not None and nodes is not None):
        raise InputError("Give either --edges, with or without --nodes, or --graph alone.")
    given = [Path(each).expanduser() if each is not None else None for each in (path, nodes, edges)]
    for each in given:
        if each and not each.exists():
            raise InputError(f"{each} does not exist. Check the path.")
    whole, node_file, edge_file = given
    if whole is None or not whole.is_dir():
        return Source(whole=whole, nodes=node_file, edges=edge_file)
    if holds_authors_files(whole):
        return Source(authors=whole)
    if (edge_file := _table_in(whole, "edges")) is None:
        raise InputError(
            f"{whole} holds neither an edge table such as edges.csv nor the authors' six files. "
            "Name the tables with --nodes and --edges."
        )
    return Source(nodes=_table_in(whole, "nodes"), edges=edge_file)


def _table_in(folder: Path, stem: str) -> Path | None:
    packed = "|".join(map(re.escape, COMPRESSED_SUFFIXES))
    pattern = re.compile(rf"{stem}\.({_TABLE_SUFFIXES})({packed})?", re.IGNORECASE)
    found = sorted(path for path in folder.iterdir() if pattern.fullmatch(path.name))
    if len(found) > 1:
        raise InputError(
            f"{folder} holds both {found[0].name} and {found[1].name}. "
            "Name the tables with --nodes and --edges."
        )
    return found[0] if found else None


def _read_table(path: Path, what: str, choices: Choices, nodes: Table | None) -> Table:
    from hcoda.io import delimited, excel, graphml, parquet
    from hcoda.io.header import Wanted

    progress.report(f"reading {path.name}")
    if path.is_dir() and not parquet.is_parquet(path):
        raise InputError(f"{path} is a folder. Name a file, or give the folder with --graph.")
    if graphml.is_graphml(path):
        raise InputError(f"{path} is a whole graph, not a table. Give it with --graph.")
    if parquet.is_parquet(path):
        return parquet.read_parquet(path)
    wanted = Wanted(what, choices, nodes)
    if excel.is_workbook(path):
        return excel.read_sheet(path, wanted)
    return delimited.read_delimited(path, wanted)
