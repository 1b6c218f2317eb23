"""GraphML, as NetworkX, Gephi, igraph, Cytoscape and yEd write it."""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from hcoda.errors import InputError
from hcoda.reading.choices import Choices
from hcoda.reading.records import table_of
from hcoda.reading.table import Table
from hcoda.reading.text.decoding import read_bytes, to_utf8
from hcoda.wording import listed

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
# Gephi saves how it draws a node as if it were data.
_DRAWING = frozenset({"r", "g", "b", "x", "y", "z", "size"})


@dataclass
class _Keys:
    """For nodes or for edges: the column of each key, and the columns' defaults."""

    columns: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    numeric: set[str] = field(default_factory=set)

    def add(self, key: Element) -> None:
        name = key.get("attr.name") or key.get("id", "")
        self.columns[key.get("id", "")] = name
        if key.get("attr.type") in ("float", "double", "int", "long"):
            self.numeric.add(name)
        for child in key:
            if _tag(child) == "default":
                self.defaults[name] = self._value(name, child.text)

    def data_of(self, element: Element) -> dict[str, Any]:
        data = dict(self.defaults)
        for child in element:
            # Data with elements inside it is a drawing, which in yEd holds the node's name.
            if _tag(child) == "data" and not len(child):
                name = self.columns.get(child.get("key", ""), child.get("key", ""))
                data[name] = self._value(name, child.text)
            elif _tag(child) == "data" and (label := child.findtext(".//{*}NodeLabel")):
                data.setdefault("label", label)
        return data

    def _value(self, name: str, text: str | None) -> Any:
        try:
            return float(text) if text and name in self.numeric else text
        except ValueError:
            return text


def is_graphml(path: Path) -> bool:
    return bool(re.search(r"\.(graphml|xml)(\.(gz|bz2|xz))?$|\.graphmlz$", path.name.lower()))


def read_graphml(path: Path, choices: Choices) -> tuple[Table, Table]:
    """The nodes and the edges, with ids and ends in the first columns."""
    notes: list[str] = []
    try:
        nodes, edges = _parse(_without_declaration(path, choices, notes), path)
    except ParseError as error:
        raise InputError(f"{path} is not well-formed XML: {error}. Export it again.") from None
    except DefusedXmlException:
        raise InputError(
            f"{path} declares XML entities, which are not read. Remove them."
        ) from None
    if not nodes:
        raise InputError(f"{path} has no <node>. Export the graph as GraphML.")
    details = {"origin": str(path), "delimiter": ","}
    node_table = table_of(
        nodes, 1, f"{path.name} nodes", lambda row: f"node {row + 1} ({nodes[row][0]!r})", **details
    )
    edge_table = table_of(
        edges, 2, f"{path.name} edges", lambda row: f"edge {row + 1} {edges[row][:2]!r}", **details
    )
    node_table.notes += notes
    if {"r", "g", "b"} <= node_table.columns.keys():
        drawing = [name for name in node_table.columns if name in _DRAWING]
        node_table.note(f"ignored {listed(drawing, 7)} (how the node is drawn).")
        for name in drawing:
            del node_table.columns[name]
    return node_table, edge_table


def _without_declaration(path: Path, choices: Choices, notes: list[str]) -> bytes:
    """As UTF-8. The parser knows few encodings, and editors re-save without changing the label."""
    data = read_bytes(path)
    encoding = choices.encoding
    declared = _DECLARED_ENCODING.match(data)
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    data = to_utf8(data, path, encoding, notes)
    declaration = _DECLARATION.match(data)
    return b"\n" * declaration[0].count(b"\n") + data[declaration.end() :] if declaration else data


def _parse(data: bytes, path: Path) -> tuple[list[tuple], list[tuple]]:
    keys = {"node": _Keys(), "edge": _Keys()}
    nodes: list[tuple] = []
    edges: list[tuple] = []
    for _, element in iterparse(io.BytesIO(data)):
        tag = _tag(element)
        if tag == "key":
            for owner in keys:
                if element.get("for", "all") in (owner, "all"):
                    keys[owner].add(element)
        elif tag == "node":
            nodes.append((element.get("id"), keys[tag].data_of(element)))
            element.clear()
        elif tag == "edge":
            edges.append((element.get("source"), element.get("target"), keys[tag].data_of(element)))
            element.clear()
        elif tag == "hyperedge":
            raise InputError(f"{path} has hyperedges. Replace each with edges between two nodes.")
    if tag != "graphml":
        raise InputError(f"{path} is <{tag}>, not <graphml>. Export the graph as GraphML.")
    if sum(_tag(child) == "graph" for child in element) > 1:
        raise InputError(f"{path} holds several graphs. Save the one to be searched by itself.")
    return nodes, edges


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
