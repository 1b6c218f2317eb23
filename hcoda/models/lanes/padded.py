"""Arrays with a column for each community, padded so that a kernel loads a row at once."""

from functools import cache
from typing import Any

import numpy as np

_ALIGNMENT = 128


def width_for(n_columns: int, dtype: Any = np.float32) -> int:
    """A power of two, and at least 32 bytes' worth: kernels are compiled once for each width."""
    return max(32 // np.dtype(dtype).itemsize, 1 << (n_columns - 1).bit_length())


def zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Like `np.zeros`, starting on a cache line so that no row straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _ALIGNMENT, np.uint8)
    start = -raw.ctypes.data % _ALIGNMENT
    return raw[start : start + size].view(dtype).reshape(shape)


def widened(values: np.ndarray, like: np.ndarray, fill: float = 0.0) -> np.ndarray:
    """`values`, with the last axis filled up to the width and the type of the table `like`."""
    table = np.full((*values.shape[:-1], like.shape[-1]), fill, like.dtype)
    table[..., : values.shape[-1]] = values
    return table


def rows(table: np.ndarray) -> np.ndarray:
    """A flat view with one element a row. Its type tells a kernel the width."""
    return table.reshape(-1).view(_row_type(table.dtype, table.shape[-1]))


@cache
def _row_type(dtype: np.dtype, width: int) -> np.dtype:
    return np.dtype([("lanes", dtype, (width,))])
