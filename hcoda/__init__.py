"""Find nodes whose own data, links and edge data disagree about their community.

The names in `__all__` are the public API; everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hcoda.version import __version__ as __version__

if TYPE_CHECKING:
    from hcoda.errors import InputError
    from hcoda.graph import Graph
    from hcoda.io.read import read_graph
    from hcoda.models.explanation import Explanation
    from hcoda.models.outcome import Group
    from hcoda.paper.authors import AuthorsHCODA
    from hcoda.paper.coda import CODA
    from hcoda.paper.hcoda import HCODA
    from hcoda.posterior import PosteriorHCODA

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
    "AuthorsHCODA": "hcoda.paper.authors",
    "CODA": "hcoda.paper.coda",
    "Explanation": "hcoda.models.explanation",
    "Graph": "hcoda.graph.graph",
    "Group": "hcoda.models.outcome",
    "HCODA": "hcoda.paper.hcoda",
    "InputError": "hcoda.errors",
    "PosteriorHCODA": "hcoda.posterior",
    "read_graph": "hcoda.io.read",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'hcoda' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
