"""Stable sorts of row indices that are faster than NumPy's general one."""

import numpy as np

from hcoda.compute.jit import Kernel

Array = np.ndarray


def grouped(keys: Array, n_keys: int) -> tuple[Array, Array]:
    """A stable order by `keys`, and where each key's rows start in it, as CSR's `indptr`."""
    keys = np.require(keys, np.uint32, ["C", "W"])
    starts, order = np.zeros(n_keys + 2, np.uint32), np.empty(len(keys), np.uint32)
    _counting_sort(keys, starts, order)
    return order, starts[:-1]


def order_of(keys: Array) -> Array:
    """A stable argsort, several times as fast for whole numbers that pack with their index."""
    row_bits = len(keys).bit_length()
    if not len(keys) or not float(keys.max()) - float(keys.min()) < 2.0 ** min(62 - row_bits, 52):
        return np.argsort(keys, kind="stable")
    if keys.dtype.kind == "f" and (keys != np.rint(keys)).any():
        return np.argsort(keys, kind="stable")
    packed = (keys - keys.min()).astype(np.int64)
    packed <<= row_bits
    packed += np.arange(len(keys))
    packed.sort()
    packed &= (1 << row_bits) - 1
    return packed


def inverse(order: np.ndarray) -> np.ndarray:
    """Where each index stands in the permutation `order`."""
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    return places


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
