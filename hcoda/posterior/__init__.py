"""Our own extension of the paper: independent signals, joined by one rule."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hcoda.posterior.detector import PosteriorHCODA

__all__ = ["PosteriorHCODA"]


def __getattr__(name: str) -> Any:
    """Imported when asked for, so that `hcoda --help` can name the signals without NumPy."""
    if name not in __all__:
        raise AttributeError(name)
    from hcoda.posterior.detector import PosteriorHCODA

    return PosteriorHCODA
