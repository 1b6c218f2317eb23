"""GEXF, Gephi's format, through NetworkX."""

import io
from xml.etree.ElementTree import Element, tostring

from defusedxml.ElementTree import fromstring

from hcoda.errors import InputError
from hcoda.reading.records import networkx_records, tables_of
from hcoda.reading.table import Tables
from hcoda.reading.text.file import File
from hcoda.reading.text.xml import root_of, xml_of

_VERSION_READ = "{http://www.gexf.net/1.2draft}"
# Drawing, nesting and periods. NetworkX refuses many spellings of them, and none is data here.
_SKIPPED_TAGS = ("color", "position", "size", "shape", "thickness", "spells", "slices", "parents")
_SKIPPED_KEYS = ("start", "end", "startopen", "endopen", "pid", "timeformat", "mode")


def recognises(file: File) -> bool:
    return root_of(file) == "gexf"


def read(file: File) -> Tables:
    import networkx

    with xml_of(file) as data:
        root = fromstring(data)
    directed = any(
        "directed" in (element.get("defaultedgetype"), element.get("type"))
        for element in root.iter()
    )
    _simplify(root)
    try:
        graph = networkx.read_gexf(io.BytesIO(tostring(root)))
    except (networkx.NetworkXError, KeyError, ValueError, TypeError) as error:
        raise InputError(
            f"{file.path} cannot be read as GEXF ({error}). Export it again."
        ) from None
    nodes, edges = networkx_records(graph, leaving_out=("id", "pid", "networkx_key"))
    nodes = [(node, graph.graph.get("node_default", {}) | data) for node, data in nodes]
    edges = [(*ends, graph.graph.get("edge_default", {}) | data) for *ends, data in edges]
    return tables_of(file, nodes, edges, directed=directed)


def _simplify(root: Element) -> None:
    """To one version, with every edge directed as written and values as text, to be read later."""
    for number, element in enumerate(root.iter()):
        tag = element.tag.rpartition("}")[2]
        element.tag = _VERSION_READ + tag
        element[:] = [each for each in element if each.tag.rpartition("}")[2] not in _SKIPPED_TAGS]
        for key in _SKIPPED_KEYS:
            element.attrib.pop(key, None)
        if tag == "graph":
            element.set("defaultedgetype", "directed")
        elif tag == "edge":
            element.attrib |= {"type": "directed", "id": str(number)}
        elif tag == "attribute":
            element.attrib |= {
                "type": "string",
                "title": element.get("title", element.get("id", "")),
            }
        elif tag == "attvalue" and "id" in element.attrib:
            element.attrib.setdefault("for", element.attrib["id"])
