"""A graph's parts in the forms that other libraries take."""

from typing import Any

import numpy as np

from hcoda import memory
from hcoda.errors import InputError
from hcoda.graph.attributes import Attributes


def dense(data: Attributes) -> np.ndarray:
    """Measurements, counts, then a column of 0 and 1 for each level. Missing numbers are NaN."""
    width = len(data.names) + sum(map(len, data.levels))
    memory.require(32 * data.n_rows * width, "a dense table of features")
    one_hot = [
        codes[:, None] == np.arange(len(levels))
        for codes, levels in zip(data.categories.T, data.levels, strict=True)
    ]
    return np.hstack([data.measurements, data.counts.to_dense(), *one_hot])


def filled(features: np.ndarray) -> np.ndarray:
    """Replace each missing cell by its column's mean."""
    missing = np.isnan(features)
    fill = np.nansum(features, axis=0) / np.maximum((~missing).sum(axis=0), 1)
    return np.where(missing, fill, features)


def records(data: Attributes) -> list[dict[str, Any]]:
    """A mapping for each row, without its missing cells."""
    names = (*data.measurement_names, *data.count_names)
    numbers = dense(data)[:, : len(names)].tolist()
    rows = [
        {name: value for name, value in zip(names, row, strict=True) if not np.isnan(value)}
        for row in numbers
    ]
    for name, levels, codes in zip(
        data.category_names, data.levels, data.categories.T, strict=True
    ):
        for row in np.flatnonzero(codes >= 0):
            rows[row][name] = levels[codes[row]]
    return rows


def as_pyg(
    edges: np.ndarray, weights: np.ndarray, node_data: Attributes, edge_data: Attributes
) -> Any:
    try:
        import torch
        from torch_geometric.data import Data
    except ImportError:
        raise InputError('This needs PyTorch Geometric: pip install "hcoda[torch]".') from None
    arrays = {
        "x": filled(dense(node_data)),
        "edge_attr": np.tile(filled(dense(edge_data)), (2, 1)),
        "edge_weight": np.tile(weights, 2),
    }
    tensors = {
        name: torch.from_numpy(values.astype(np.float32))
        for name, values in arrays.items()
        if values.shape[-1]
    }
    both_ways = np.vstack([edges, edges[:, ::-1]]).T.astype(np.int64, order="C")
    return Data(edge_index=torch.from_numpy(both_ways), num_nodes=node_data.n_rows, **tensors)
