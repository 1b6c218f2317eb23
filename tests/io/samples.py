"""One small graph as tables, what it must be read as, and a way to compare graphs."""

import csv
import io
from pathlib import Path

import numpy as np

AUTHORS_SMALL = Path(__file__).parent / "data" / "authors_small"

NODES = [
    ["id", "salary", "n_sales", "n_legal", "office"],
    ["007", "1234.5", "3", "0", "Zürich"],
    ["7", "0.25", "0", "1200", "Leeds"],
    ["NA", "", "5", "2", "Zürich"],
    ["null", "-7.125", "1", "1", "Leeds"],
    ["Café, Nord", "98765.75", "0", "0", "Zürich"],
]
EDGES = [
    ["source", "target", "weight", "minutes"],
    ["007", "7", "2", "1.5"],
    ["NA", "7", "0.5", "30"],
    ["null", "Café, Nord", "1", "2.25"],
    ["007", "NA", "3", ""],
]
EXPECTED = {
    "ids": ["007", "7", "NA", "null", "Café, Nord"],
    "edges": [("007", "7"), ("NA", "7"), ("null", "Café, Nord"), ("007", "NA")],
    "weights": [2, 0.5, 1, 3],
    "nodes": {
        "salary": ("measurement", [1234.5, 0.25, None, -7.125, 98765.75]),
        "n_sales": ("count", [3, 0, 5, 1, 0]),
        "n_legal": ("count", [0, 1200, 2, 1, 0]),
        "office": ("category", ["Zürich", "Leeds", "Zürich", "Leeds", "Zürich"]),
    },
    "edge_data": {"minutes": ("measurement", [1.5, 30, 2.25, None])},
}


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def columns(data):
    """Attributes as plain lists, with None for what is missing."""

    def plain(values):
        return [None if np.isnan(value) else value for value in values.tolist()]

    found = {}
    for name, values in zip(data.measurement_names, data.measurements.T, strict=True):
        found[name] = ("measurement", plain(values))
    for name, values in zip(data.count_names, data.counts.to_dense().T, strict=True):
        found[name] = ("count", plain(values))
    for name, levels, codes in zip(
        data.category_names, data.levels, data.categories.T, strict=True
    ):
        found[name] = ("category", [levels[code] if code >= 0 else None for code in codes])
    return {name.lower(): column for name, column in found.items()}


def content(graph):
    return {
        "ids": graph.ids.tolist(),
        "edges": [tuple(pair) for pair in graph.ids[graph.edges].tolist()],
        "weights": graph.weights.tolist(),
        "nodes": columns(graph.node_data),
        "edge_data": columns(graph.edge_data),
    }
