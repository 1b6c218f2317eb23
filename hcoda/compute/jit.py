"""Compile kernels with numba, into a cache that different machines can share at once."""

import hashlib
import inspect
import os
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from llvmlite import binding

from hcoda import progress

# Kernels allocate nothing, so they need no reference counts, which would slow their inner loops.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[1]
# A kernel may take helpers and constants from these folders, and from its own.
_SHARED_FOLDERS = (_PACKAGE / "compute", _PACKAGE / "models/lanes")
_creating = threading.Lock()
# numba's type hints leave out its settings and some of its options.
_config: Any = numba.config
_njit: Any = numba.njit

inline = _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)


class Kernel:
    """A function of contiguous arrays, scalars and tuples of them, compiled on first use.

    numba numbers a function's cached variants in one index, which two processes can write at
    once and mix up. Here every CPU type, source version and signature has a folder of its own, so
    processes that write the same file write the same content.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._variants: dict[tuple[Any, ...], Any] = {}

    def __call__(self, *arguments: Any) -> Any:
        signature = _signature(arguments)
        if signature not in self._variants:
            with _creating:
                if signature not in self._variants:
                    self._variants[signature] = self._loaded(signature, arguments)
        return self._variants[signature](*arguments)

    def _loaded(self, signature: tuple[Any, ...], arguments: tuple[Any, ...]) -> Any:
        """From the cache if it can be. A damaged file or a full disk costs only a compilation."""
        folder = cache_folder(inspect.getfile(self._function)) / _digest(repr(signature))
        types = tuple(map(numba.typeof, arguments))
        if not any(folder.glob("**/*.nbc")):
            for notify in progress.on_compiling:
                notify()
        # numba lets through whatever unpickling or writing raises. A fault of the kernel itself
        # is raised again by the second attempt.
        with suppress(Exception):
            return _compiled(self._function, types, folder)
        shutil.rmtree(folder, ignore_errors=True)
        return _compiled(self._function, types, None)


def _signature(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """What tells a kernel's variants apart. It is far quicker than `numba.typeof`."""
    return tuple(
        [
            (value.dtype, value.ndim, value.flags.writeable)
            if type(value) is np.ndarray
            else _signature(value)
            if isinstance(value, tuple)
            else type(value)
            for value in values
        ]
    )


def _compiled(function: Callable[..., Any], types: tuple[Any, ...], folder: Path | None) -> Any:
    if folder:
        folder.mkdir(parents=True, exist_ok=True)
    # numba would replace a folder that it cannot write in by one that all signatures share.
    is_cached = bool(folder and os.access(folder, os.W_OK))
    previous, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        dispatcher = _njit(function, nogil=True, cache=is_cached, **_OPTIONS)
    finally:
        _config.CACHE_DIR = previous
    dispatcher.compile(types)
    return dispatcher


@cache
def cache_folder(source: str) -> Path:
    """Where this machine keeps the kernels of the module at `source`."""
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hcoda")
    # numba notices a change in a kernel's own file, but not in what it takes from other files.
    folders = [Path(source).parent, *_SHARED_FOLDERS]
    folders += [folders[0].parent] if folders[0].name == "kernels" else []
    sources = [path for folder in folders for path in sorted(folder.glob("*.py"))]
    code = _digest("".join(path.read_text(encoding="utf-8") for path in sources))
    return Path(base, "kernels", _digest(_processor() + numba.__version__), code)


def _processor() -> str:
    name = _config.CPU_NAME or binding.get_host_cpu_name()
    try:
        features = _config.CPU_FEATURES or binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return f"{binding.get_process_triple()} {name} {features}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
