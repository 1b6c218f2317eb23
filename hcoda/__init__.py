"""Find nodes whose own data, links and edge data disagree about their community.

The names in `__all__` are the public API; everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hcoda.detectors.authors import AuthorsHCODA
    from hcoda.detectors.explanation import Explanation
    from hcoda.detectors.hcoda import CODA, HCODA
    from hcoda.detectors.posterior import PosteriorHCODA
    from hcoda.errors import InputError
    from hcoda.graph import Graph
    from hcoda.io import read_graph

__version__ = "0.1.0"
__all__ = [
    "CODA",
    "HCODA",
    "AuthorsHCODA",
    "Explanation",
    "Graph",
    "InputError",
    "PosteriorHCODA",
    "read_graph",
]

# Imported on first use, so that `hcoda --help` does not wait for NumPy and numba.
_MODULES = {
    "AuthorsHCODA": "hcoda.detectors.authors",
    "CODA": "hcoda.detectors.hcoda",
    "Explanation": "hcoda.detectors.explanation",
    "Graph": "hcoda.graph",
    "HCODA": "hcoda.detectors.hcoda",
    "InputError": "hcoda.errors",
    "PosteriorHCODA": "hcoda.detectors.posterior",
    "read_graph": "hcoda.io",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hcoda' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
