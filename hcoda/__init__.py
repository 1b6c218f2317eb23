"""Find nodes whose own data, links and edge data disagree about their community.

The names in `__all__` are the public API; everything else may change between releases.
"""

from typing import TYPE_CHECKING, Any

from hcoda.version import __version__ as __version__

if TYPE_CHECKING:
    from hcoda.public import (
        CODA,
        HCODA,
        AuthorsHCODA,
        Explanation,
        Graph,
        Group,
        InputError,
        PosteriorHCODA,
        read_graph,
    )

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


def __getattr__(name: str) -> Any:
    """The names are imported on first use, so that `hcoda --help` does not wait for NumPy."""
    if name not in __all__:
        raise AttributeError(f"module 'hcoda' has no attribute {name!r}")
    import hcoda.public

    return getattr(hcoda.public, name)


def __dir__() -> list[str]:
    return sorted(__all__)
