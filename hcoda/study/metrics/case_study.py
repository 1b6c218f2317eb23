"""What a fit says about a given graph, where there may be no truth to measure against."""

from typing import Any

import numpy as np

from hcoda.graph import Graph
from hcoda.models.cut import highest
from hcoda.study.datasets.coauthors import Areas, area_counts
from hcoda.study.metrics import printed
from hcoda.study.metrics.accuracy import Detection

TOP = 10


def flagged_shares(graph: Graph, flagged: np.ndarray, areas: Areas | None) -> dict[str, float]:
    """Among the flagged: no neighbour, and for authors a single paper, or several areas."""
    traits = {"isolated": graph.degrees == 0}
    if areas:
        traits["single_paper"] = graph.node_data.counts.totals() == 1
        traits["multi_area"] = (area_counts(graph, areas) > 0).sum(axis=1) > 1
    return {name: float(trait[flagged].mean()) for name, trait in traits.items() if flagged.any()}


def examine(graph: Graph, model: Any, detection: Detection, areas: Areas | None) -> dict[str, Any]:
    """The top nodes and edges; for a bibliography also their papers, and those of communities."""
    nodes, edges = _rankings(model, detection)
    drawn: dict[str, Any] = {
        "nodes": [_node(graph, model, detection, node) for node in nodes[:TOP]],
        "edges": [{"ids": graph.ids[graph.edges[edge]].tolist()} for edge in edges[:TOP]],
        "all_nodes": flagged_shares(graph, np.ones(graph.n_nodes, bool), areas),
    }
    if not areas:
        return drawn

    venues = graph.node_data.counts.to_dense()
    prolific = highest(venues.sum(axis=1), int(detection.flagged.sum()))
    drawn["most_prolific"] = flagged_shares(graph, prolific, areas)
    papers = area_counts(graph, areas)
    drawn["node_columns"] = list(areas)
    drawn["edge_columns"] = list(graph.edge_data.count_names)
    joint = graph.edge_data.counts.take(edges[:TOP]).to_dense()
    for entries, counts in ((drawn["nodes"], papers[nodes[:TOP]]), (drawn["edges"], joint)):
        for entry, row in zip(entries, counts, strict=True):
            entry["papers"] = row.astype(int).tolist()
    if detection.communities is not None:
        normal = ~detection.flagged
        members = [normal & (detection.communities == k) for k in np.unique(detection.communities)]
        drawn["venues"] = list(graph.node_data.count_names)
        drawn["communities"] = [
            {"name": str(name), "size": int(inside.sum()), "papers": venues[inside].sum(0).tolist()}
            for name, inside in zip(np.unique(detection.communities), members, strict=True)
        ]
    return drawn


def _rankings(model: Any, detection: Detection) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and the edges, each from the highest score down."""
    edge_scores = np.asarray(getattr(model, "edge_scores_", ()), float)
    # CODA gives every edge 0, which is no ranking.
    edges = np.argsort(-edge_scores, kind="stable") if edge_scores.any() else np.empty(0, int)
    return np.argsort(-detection.scores, kind="stable"), edges


def _node(graph: Graph, model: Any, detection: Detection, node: int) -> dict[str, Any]:
    entry = {
        "id": graph.ids[node],
        "score": float(detection.scores[node]),
        "degree": int(graph.degrees[node]),
    }
    if detection.probabilities is not None and hasattr(model, "explain"):
        entry["sentence"] = str(model.explain(graph.ids[node]))
    return entry


def named_standings(graph: Graph, model: Any, detection: Detection) -> dict[str, dict[str, Any]]:
    """The standing of those authors and collaborations of the case studies that are present."""

    def standing(index: int, order: np.ndarray, flags: np.ndarray) -> dict[str, Any]:
        rank = int(np.flatnonzero(order == index)[0]) + 1
        return {"rank": rank, "of": len(order), "outlier": bool(flags[index])}

    nodes, edges = _rankings(model, detection)
    ids = set(graph.ids.tolist())
    present = {
        name: graph.index_of(spelling)
        for name, spellings in printed.NAMED_AUTHORS.items()
        for spelling in reversed(spellings)
        if spelling in ids
    }
    named = {name: standing(node, nodes, detection.flagged) for name, node in present.items()}
    for first, second in printed.NAMED_COLLABORATIONS:
        if len(edges) and hasattr(model, "edge_labels_") and {first, second} <= present.keys():
            joins = np.isin(graph.edges, (present[first], present[second])).all(axis=1)
            for edge in np.flatnonzero(joins):
                named[f"{first} with {second}"] = standing(int(edge), edges, model.edge_labels_)
    return named
