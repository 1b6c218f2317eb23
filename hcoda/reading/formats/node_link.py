"""JSON with a list of nodes and one of edges: NetworkX, D3, Cytoscape.js, Sigma and their kin."""

import json
import re
from typing import Any

from hcoda.errors import InputError
from hcoda.reading.cells.labels import as_text
from hcoda.reading.columns import names
from hcoda.reading.records import tables_of
from hcoda.reading.table import Tables
from hcoda.reading.text.file import File

_NESTED = ("data", "attributes", "properties", "metadata")
_BOOKKEEPING = ("color", "index", "key")


def recognises(file: File) -> bool:
    return bool(re.match(r'\s*(\{\s*"|\[\s*[\[{])', file.opening))


def read(file: File) -> Tables:
    graph = _graph_in(_parsed(file))
    listing = graph.get("nodes") or []
    if isinstance(listing, dict):
        listing = [{"id": key} | _flat(node) for key, node in listing.items()]
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in listing]
    edges = [_flat(edge) for edge in graph.get("links") or graph.get("edges") or []]
    if "adjacency" in graph:
        edges = [
            {"source": node["id"], "target": other.pop("id")} | other
            for node, others in zip(nodes, graph["adjacency"], strict=False)
            for other in others
        ]
    source, target = names.usual_ends(edges[0] if edges else ())
    if source is None or target is None:
        raise InputError(
            f"{file.path} is JSON without `links` or `edges` that have a source and a target. "
            "Export the graph as node-link JSON, GraphML or tables."
        )
    ends = [[_id_in(edge.pop(end, None)) for end in (source, target)] for edge in edges]
    used = dict.fromkeys(end for pair in ends for end in pair)
    ids = _ids(nodes, set(used)) if nodes else list(used)
    node_records = [
        (node_id, _data(node)) for node_id, node in zip(ids, nodes or [{}] * len(ids), strict=True)
    ]
    edge_records = [(*pair, _data(edge)) for pair, edge in zip(ends, edges, strict=True)]
    return tables_of(file, node_records, edge_records, directed=graph.get("directed"))


def _parsed(file: File) -> Any:
    text = file.take_text()
    try:
        if re.match(r"\s*\{.*\}\s*\n\s*\{", text):
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.path} is not valid JSON: {error}. Export it again.") from None


def _graph_in(value: Any) -> dict[str, Any]:
    if isinstance(value, list):
        # One list of everything, as Cytoscape.js and Neo4j's APOC write it.
        items = [item for item in value if isinstance(item, dict)]
        is_edge = [all(names.usual_ends(_flat(item))) for item in items]
        pairs = list(zip(items, is_edge, strict=True))
        return {
            "nodes": [i for i, edge in pairs if not edge],
            "edges": [i for i, edge in pairs if edge],
        }
    if "nodes" not in value:
        for key in ("elements", "graph"):
            if isinstance(value.get(key), dict | list):
                return _graph_in(value[key])
    return value


def _flat(item: Any) -> dict[str, Any]:
    if isinstance(item, list):
        return dict(zip(("source", "target", "weight"), item, strict=False))
    flat = dict(item) if isinstance(item, dict) else {}
    for key in _NESTED:
        if isinstance(flat.get(key), dict):
            flat = flat.pop(key) | flat
    return flat


def _id_in(end: Any) -> str:
    return as_text(end.get("id") if isinstance(end, dict) else end)


def _ids(nodes: list[dict[str, Any]], ends: set[str]) -> list[str]:
    """The key that the edges refer to, which is taken out of the nodes; or else their places."""
    choices: dict[str | None, list[str]] = {
        key: [as_text(node.get(key)) for node in nodes]
        for key in ("id", "key", "name", "label")
        if key in nodes[0]
    }
    choices[None] = [str(at) for at in range(len(nodes))]
    key = max(choices, key=lambda each: len(ends & set(choices[each])))
    for node in nodes:
        if key is not None:
            node.pop(key, None)
        elif "id" in node:
            node.setdefault("label", node.pop("id"))
    return choices[key]


def _data(item: dict[str, Any]) -> dict[str, Any]:
    return {k: v for k, v in item.items() if not isinstance(v, dict) and k not in _BOOKKEEPING}
