"""Finds out what the given paths are, and reads them as one graph."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hcoda import progress
from hcoda.errors import InputError
from hcoda.parts import Parts
from hcoda.reading import StrPath
from hcoda.reading.choices import Choices
from hcoda.reading.formats.authors import AuthorsFiles, FileNames, read_authors
from hcoda.reading.formats.authors.names import holds_authors_files
from hcoda.reading.text.decoding import COMPRESSED_SUFFIXES

if TYPE_CHECKING:
    from hcoda.reading.table import Table

_TABLE_SUFFIXES = "csv|tsv|tab|txt|edgelist|xlsx|xlsm|parquet|pq"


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

    def read(self, choices: Choices) -> Parts:
        if self.authors:
            return self.read_authors(choices).parts
        from hcoda.reading.assembly import assemble, assemble_records
        from hcoda.reading.formats import excel, graphml

        edges = self.whole or self.edges
        assert edges is not None
        if self.whole and graphml.is_graphml(self.whole):
            return assemble_records(*graphml.read_graphml(self.whole, choices), choices)
        nodes = self.nodes
        if self.whole and excel.is_workbook(self.whole) and excel.has_node_sheet(self.whole):
            nodes = self.whole
        node_table = read_table(nodes, "nodes", choices, None) if nodes else None
        return assemble(node_table, read_table(edges, "edges", choices, node_table), choices)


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


def read_table(path: Path, what: str, choices: Choices, nodes: Table | None) -> Table:
    from hcoda.reading.formats import delimited, excel, graphml, parquet
    from hcoda.reading.text.header import Wanted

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
