"""Arithmetic on the pairs of nodes that edges join."""

import numpy as np

from hcoda.compute import threads


def jaccard(joint: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Intersection over union, from the sizes of two sets and of their intersection."""
    union = first + second - joint
    return np.divide(joint, union, out=np.zeros(len(joint)), where=union > 0)


def pair_keys(edges: np.ndarray, n_nodes: int) -> np.ndarray:
    """One int64 an edge, equal for repeated and reversed edges."""

    def keys(ends: np.ndarray) -> np.ndarray:
        return np.minimum(*ends.T).astype(np.int64) * n_nodes + np.maximum(*ends.T)

    return threads.by_rows(keys, edges)
