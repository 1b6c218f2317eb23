"""The garbage collector and the heap, which a command may change and a library should not."""

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
# The number of this option in glibc's malloc.h.
_M_ARENA_MAX = -8


def tune_process() -> None:
    # Collecting numba's and pandas's objects as Python exits would add a fifth of a second.
    atexit.register(gc.freeze)
    # And as they are imported, a tenth. Arrays are freed by their counts, with no collection.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    _share_one_heap()


def _share_one_heap() -> None:
    """Let each thread reuse the memory that the others have freed.

    By default glibc gives each thread a heap of its own, which adds about a tenth to the peak.
    Threads seldom wait for a shared one, since kernels allocate nothing.
    """
    if "MALLOC_ARENA_MAX" not in os.environ:
        _call_glibc("mallopt", _M_ARENA_MAX, 1)


def release_freed_memory() -> None:
    """Give the heap's free pages back, since Arrow has its own heap and cannot use them."""
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    """Does nothing under a C library that lacks the function."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            getattr(ctypes.CDLL(None), name)(*arguments)
