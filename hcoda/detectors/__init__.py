"""The detectors, one module or package a method."""

from typing import TYPE_CHECKING

import hcoda

if TYPE_CHECKING:
    from hcoda.detectors.base import Detector

METHODS = {
    "posterior": "PosteriorHCODA",
    "hcoda": "HCODA",
    "coda": "CODA",
    "authors": "AuthorsHCODA",
}
MODELS = ("auto", "gaussian", "gaussian-diagonal", "student", "multinomial")


def detector_class(method: str) -> "type[Detector]":
    """The class behind a `--method` name, imported only now."""
    return getattr(hcoda, METHODS[method])
