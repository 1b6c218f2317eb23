"""Rows grouped by a small whole number, in linear time."""

import numpy as np

from hcoda.compute.jit import Kernel

Array = np.ndarray


def grouped(keys: Array, n_keys: int) -> tuple[Array, Array]:
    """A stable order by `keys`, and where each key's rows start in it, as CSR's `indptr`."""
    keys = np.require(keys, np.uint32, ["C", "W"])
    starts, order = np.zeros(n_keys + 2, np.uint32), np.empty(len(keys), np.uint32)
    _counting_sort(keys, starts, order)
    return order, starts[:-1]


@Kernel
def _counting_sort(keys: Array, starts: Array, order: Array) -> None:
    """`starts` is shifted by one, so that filling leaves it in place."""
    for key in keys:
        starts[key + 2] += 1
    for key in range(2, len(starts)):
        starts[key] += starts[key - 1]
    for index in range(len(keys)):
        order[starts[keys[index] + 1]] = index
        starts[keys[index] + 1] += 1
