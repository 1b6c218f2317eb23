"""Finds out what the given paths are, and reads them as one graph."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from hcoda.errors import InputError
from hcoda.parts import Parts
from hcoda.reading import StrPath
from hcoda.reading.choices import Choices
from hcoda.reading.formats.authors import AuthorsFiles, FileNames, read_authors
from hcoda.reading.formats.authors.names import holds_authors_files
from hcoda.wording import listed

_TABLE = r"\.(csv|tsv|tab|txt|edgelist|xlsx|xlsm|parquet|parq|pq)(\.(gz|bz2|xz))?"
_GRAPH = r"\.(graphml|graphmlz|gml|gexf|net|paj|mtx|json|sif|lgl|adjlist)(\.(gz|bz2|xz))?"
# Names by which a folder's or an archive's edges are known, the surest first, and their nodes'.
_LAYOUTS = (
    (rf"edges{_TABLE}", rf"nodes{_TABLE}"),
    (r"out\..+", None),
    (r".+\.cites", r".+\.content"),
    (rf".*(edges?|links|relationships|rels|edge_?list){_TABLE}", rf".*(nodes?|vertices){_TABLE}"),
    (rf".+{_GRAPH}", None),
    (r".+\.edges", None),
    (
        r"(?!nodes\.|readme|licen[cs]e|citation|changelog|meta\.).*(?<!\.md)(?<!\.pdf)(?<!\.html)",
        None,
    ),
)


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
        from hcoda.reading.assembly import assemble
        from hcoda.reading.dispatch import is_archive, read_tables
        from hcoda.reading.formats.archive import unpacked

        path = self.whole or self.edges
        assert path is not None
        if not is_archive(path):
            return assemble(read_tables(path, self.nodes, choices, self.whole is not None), choices)
        with unpacked(path) as folder:
            inner = _source_in(folder, folder.rglob("*"))
            if self.nodes:
                inner = Source(nodes=self.nodes, edges=inner.whole or inner.edges)
            if any(map(is_archive, inner.files)):
                raise InputError(f"{path} holds another archive. Unpack it, and give that one.")
            parts = inner.read(choices)
        names = listed(str(file.relative_to(folder)) for file in inner.files if file != self.nodes)
        parts["notes"] = [f"{path.name}: read {names}.", *parts["notes"]]
        return parts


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
    return _source_in(whole, whole.glob("[!.]*"))


def _source_in(folder: Path, paths: Iterable[Path]) -> Source:
    paths = sorted(paths)
    for place in (folder, *filter(Path.is_dir, paths[:1])):
        if holds_authors_files(place):
            return Source(authors=place)
    files = [path for path in paths if path.is_file() or path.suffix == ".parquet"]
    for edge_name, node_name in _LAYOUTS:
        edges, nodes = (
            [path for path in files if name and re.fullmatch(name, path.name, re.IGNORECASE)]
            for name in (edge_name, node_name)
        )
        if len(several := max(edges, nodes if edges else [], key=len)) > 1:
            raise InputError(
                f"{folder} holds both {several[0].name} and {several[1].name}. "
                "Name the tables with --nodes and --edges, or one file with --graph."
            )
        if edges:
            return Source(nodes=nodes[0], edges=edges[0]) if nodes else Source(whole=edges[0])
    raise InputError(
        f"{folder} holds neither an edge table such as edges.csv nor the authors' six files. "
        "Name the tables with --nodes and --edges."
    )
