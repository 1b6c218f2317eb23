"""The detectors, one module or package a method."""

from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hcoda.detectors.base import Detector

METHODS = {
    "posterior": "PosteriorHCODA",
    "hcoda": "HCODA",
    "coda": "CODA",
    "authors": "AuthorsHCODA",
}
MODELS = ("auto", "gaussian", "gaussian-diagonal", "student", "multinomial")
MAX_COMMUNITIES = 127


def detector_class(method: str) -> "type[Detector]":
    """The class behind a `--method` name, imported only now."""
    return getattr(import_module("hcoda"), METHODS[method])


def warm_up(methods: Iterable[str]) -> None:
    """Compile and cache the kernels that these methods use with up to 7 communities."""
    from hcoda.detectors.rehearsal import fit_small_graph

    for method in methods:
        fit_small_graph(detector_class(method))
