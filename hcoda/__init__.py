"""Find nodes whose own data, links and edge data disagree about their community.

The names in `__all__` are the public API; everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hcoda.version import __version__ as __version__

if TYPE_CHECKING:
    from hcoda.detectors.posterior import PosteriorHCODA
    from hcoda.detectors.published.authors import AuthorsHCODA
    from hcoda.detectors.published.coda import CODA
    from hcoda.detectors.published.hcoda import HCODA
    from hcoda.errors import InputError
    from hcoda.explaining.explanation import Explanation
    from hcoda.graph import Graph
    from hcoda.graph.files import read_graph
    from hcoda.outcome import Group

__all__ = [
    "CODA",
    "HCODA",
    "AuthorsHCODA",
    "Explanation",
    "Graph",
    "Group",
    "InputError",
    "PosteriorHCODA",
    "read_graph",
]

# Imported on first use, so that `hcoda --help` does not wait for NumPy and numba.
_MODULES = {
    "AuthorsHCODA": "hcoda.detectors.published.authors",
    "CODA": "hcoda.detectors.published.coda",
    "Explanation": "hcoda.explaining.explanation",
    "Graph": "hcoda.graph",
    "Group": "hcoda.outcome",
    "HCODA": "hcoda.detectors.published.hcoda",
    "InputError": "hcoda.errors",
    "PosteriorHCODA": "hcoda.detectors.posterior",
    "read_graph": "hcoda.graph.files",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hcoda' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
