"""Gathers what the page shows, and fills in its template."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from hcoda import progress
from hcoda.explaining.explanation import EDGE_DATA, OWN_DATA
from hcoda.graph import Graph
from hcoda.version import __version__
from hcoda.wording import counted, shortened
from hcoda.writing import style
from hcoda.writing.report.communities import describe_communities, number
from hcoda.writing.report.connections import HEIGHT, WIDTH, draw_connections
from hcoda.writing.report.histogram import histogram
from hcoda.writing.report.neighbourhood import draw_neighbourhoods

if TYPE_CHECKING:
    from hcoda.detectors.base import Detector

MOST_BYTES = 4_000_000
_FEWEST_ROWS, _MOST_ROWS = 25, 200


def render_report(graph: Graph, model: Detector) -> str:
    """Lists the flagged nodes and edges and a few beyond them, as far as the page has room."""
    progress.report("drawing the report")
    environment = Environment(
        loader=PackageLoader("hcoda.writing.report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, short=shortened, counted=counted, chance=_chance)
    overview = _overview(graph, model)
    most = _MOST_ROWS
    while True:
        rows = {"nodes": _top_nodes(graph, model, most), "edges": _top_edges(graph, model, most)}
        page = environment.get_template("page.html").render(overview | rows)
        # Only very long ids, most of them needing escapes, make a second round necessary.
        if len(page.encode(errors="replace")) <= MOST_BYTES or most == 1:
            return page
        most //= 2


def _overview(graph: Graph, model: Detector) -> dict[str, Any]:
    flagged = model.labels_ == 1
    colours = [style.colour(index) for index in range(model.n_communities_)]
    views = {OWN_DATA: graph.node_data, EDGE_DATA: graph.edge_data}
    communities = describe_communities(graph, model)
    oddest = [community.number for community in communities.oddest]
    return {
        "version": __version__,
        "graph": graph,
        "model": model,
        "n_flagged": int(flagged.sum()),
        "n_flagged_edges": int(model.edge_labels_.sum()),
        "absent_views": [view for view, data in views.items() if not data.names],
        "reasons": Counter(model.reasons_[flagged].tolist()).most_common(),
        "has_probabilities": hasattr(model, "probabilities_"),
        "n_likely": np.count_nonzero(getattr(model, "probabilities_", 0) > 0.5),
        "colours": [(colour, style.ink_on(colour)) for colour in colours],
        "communities": communities,
        "connections": draw_connections(graph, model.communities_, oddest),
        "frame": (WIDTH, HEIGHT),
        "node_histogram": histogram(model.decision_scores_, flagged),
        "edge_histogram": histogram(model.edge_scores_, model.edge_labels_ == 1),
        "doubts": model._outcome.doubts,
        "notes": [*graph.notes, *model.notes_],
    }


def _top(ranks: np.ndarray, labels: np.ndarray, most: int) -> np.ndarray:
    n_rows = min(max(int(labels.sum()) + 10, _FEWEST_ROWS), most)
    rows = np.flatnonzero(ranks <= n_rows)
    return rows[np.argsort(ranks[rows])]


def _top_nodes(graph: Graph, model: Detector, most: int) -> list[dict[str, Any]]:
    nodes = _top(model.ranks_, model.labels_, most)
    explanations = [model.explain(node_id) for node_id in graph.ids[nodes]]
    drawings = draw_neighbourhoods(graph, model, nodes, explanations)
    return [
        {
            "name": graph._name_of(node),
            "rank": model.ranks_[node],
            "degree": graph.degrees[node],
            "why": why,
            "drawing": drawing,
        }
        for node, why, drawing in zip(nodes, explanations, drawings, strict=True)
    ]


def _top_edges(graph: Graph, model: Detector, most: int) -> list[dict[str, Any]]:
    rows = []
    for edge in _top(model.edge_ranks_, model.edge_labels_, most):
        ends = graph.edges[edge]
        rows.append(
            {
                "rank": model.edge_ranks_[edge],
                "ends": list(zip(map(graph._name_of, ends), model.communities_[ends], strict=True)),
                "community": model.edge_communities_[edge],
                "outlier": bool(model.edge_labels_[edge]),
                "score": model.edge_scores_[edge],
                "sentence": str(model.explain_edge(*graph.ids[ends])),
            }
        )
    return rows


def _chance(probability: float) -> str:
    """Never "100%" or "0%": no model is that sure."""
    return "> 99%" if probability > 0.99 else "< 1%" if probability < 0.01 else f"{probability:.0%}"
