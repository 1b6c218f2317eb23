"""The detectors: `published` has the paper's methods, and `posterior` our own."""

from importlib import import_module
from typing import Any

# For each `--method`, the module and the name of its class.
METHODS = {
    "posterior": ("posterior", "PosteriorHCODA"),
    "hcoda": ("published.hcoda", "HCODA"),
    "coda": ("published.coda", "CODA"),
    "authors": ("published.authors", "AuthorsHCODA"),
}


def detector_class(method: str) -> Any:
    """Imported only now, so that `hcoda --help` does not wait for NumPy."""
    module, name = METHODS[method]
    return getattr(import_module(f"{__name__}.{module}"), name)
