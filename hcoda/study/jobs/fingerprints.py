"""Digests of the code behind a result. They are params, so Snakemake reruns what they change."""

import hashlib
import json
import platform
import sysconfig
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hcoda.errors import InputError
from hcoda.study.methods.registry import BUILT_IN, split_path

LIBRARY = Path(__file__).parents[2]
PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "scikit-learn", "matplotlib", "jinja2")

# What each stage does not use. Anything new counts until it is listed here.
_UNUSED_BY_REPORTS = ("cli", "study/benchmark")
_UNUSED_BY_FITS = (
    *_UNUSED_BY_REPORTS,
    *("study/results", "study/claims", "study/report", "study/publish"),
    # What this decides reaches a job through its params.
    "study/config",
)
_UNUSED_BY_GRAPHS = (*_UNUSED_BY_FITS, "models", "paper", "posterior", "report", "study/metrics")
_UNUSED = {
    "graphs": _UNUSED_BY_GRAPHS,
    "fits": _UNUSED_BY_FITS,
    "reports": _UNUSED_BY_REPORTS,
    "benchmark": (),
}
_SOURCE_SUFFIXES = (".py", ".html", ".css", ".js", ".csv", ".yaml", ".so", ".pyd")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


@cache
def library_digest(stage: str) -> str:
    """Of the library's files that a stage may use."""
    unused = tuple(f"{LIBRARY / part}" for part in _UNUSED[stage])
    files = [file for file in _sources(LIBRARY) if not str(file).startswith(unused)]
    return _files_digest(LIBRARY, files)


def folder_digest(folder: Path) -> str:
    return _files_digest(folder, _sources(folder))


def detector_digest(detector: str) -> str:
    """Of an outside detector's package; for a loose module, of the modules beside it too."""
    if detector in BUILT_IN:
        return ""
    spec = find_spec(split_path(detector)[0].partition(".")[0])
    if spec and spec.submodule_search_locations:
        return digest([folder_digest(Path(folder)) for folder in spec.submodule_search_locations])
    if not spec or not spec.origin:
        return ""
    module = Path(spec.origin)
    installed = module.parent == Path(sysconfig.get_path("purelib"))
    return _files_digest(
        module.parent, {module, *([] if installed else module.parent.glob("*.py"))}
    )


def require_unchanged(recorded: dict[str, Any]) -> None:
    """A job must run the code whose digests Snakemake will record for its output.

    The packages are passed over, since a job's conda environment may have another Python.
    """
    for name in recorded.keys() - {"packages"}:
        before = recorded[name]
        if before != (library_digest(name) if name in _UNUSED else detector_digest(name)):
            code = "hcoda" if name in _UNUSED else name
            raise InputError(f"The code of {code} changed during the run. Run it again.")


@cache
def package_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def _sources(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("[!.]*") if path.suffix in _SOURCE_SUFFIXES]


def _files_digest(root: Path, files: Iterable[Path]) -> str:
    return digest(
        {
            path.relative_to(root).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in files
            if path.is_file()
        }
    )
