"""What a job asks of a scheduler. Memory and time double with each attempt."""

import math
from typing import Any, NamedTuple

_BASE_MB = 1000  # Python, numba's compiler, and the Snakemake processes around a cluster job
_BYTES_AN_ELEMENT = 500
_BASE_MINUTES = 5
_SECONDS_AN_ELEMENT = 5e-5  # several times what the slowest method needs
_THREADED_FROM = 2_000_000
_THREADS = 4
_SMALL_LOAD = 6_000_000  # some seconds of work
_ELEMENTS_A_NODE, _ELEMENTS_A_LOG_NODE = 8, 60
_GUESSED_NODES = 10_000
_ELEMENTS_A_VENUE = 50_000
_FITS_A_SURVEY_JOB = 10_000


class Cost(NamedTuple):
    """In elements: nodes and edges, weighted by attributes and communities.

    Attributes
    ----------
    size : of the job's largest graph
    load : the sizes of all the graphs that it makes or fits, added up
    """

    size: int
    load: int

    @classmethod
    def of(cls, sizes: list[int]) -> "Cost":
        return cls(max(sizes, default=0), sum(sizes))

    def memory_mb(self, attempt: int) -> int:
        return math.ceil(_BASE_MB + self.size * _BYTES_AN_ELEMENT / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        return math.ceil(_BASE_MINUTES + self.load * _SECONDS_AN_ELEMENT / 60) * 2 ** (attempt - 1)

    @property
    def threads(self) -> int:
        return _THREADS if self.size >= _THREADED_FROM else 1

    @property
    def is_small(self) -> bool:
        """Too short to be worth a place of its own in a queue."""
        return self.load <= _SMALL_LOAD and self.threads == 1


def generated_size(settings: dict[str, Any]) -> int:
    if "log" in settings:
        return _ELEMENTS_A_LOG_NODE * settings["nodes"]
    if "function" in settings:
        nodes = settings.get("nodes")
        return _ELEMENTS_A_NODE * (nodes if isinstance(nodes, int) else _GUESSED_NODES)
    elements = settings["nodes"] * (1 + settings["mean_degree"] / 2)
    width = settings["communities"] + settings["node_attributes"] + settings["edge_attributes"]
    return int(elements * max(1, width / 7))


def bibliography_size(n_venues: int) -> int:
    """Its files say little of this: dblp.xml holds every venue."""
    return _ELEMENTS_A_VENUE * n_venues


def of_survey(family: dict[str, Any]) -> Cost:
    size = family["nodes"] * _ELEMENTS_A_NODE
    return Cost(size, size * _FITS_A_SURVEY_JOB)
