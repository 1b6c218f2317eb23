"""An experiment's studies, as they are once every sweep is spelt out."""

from dataclasses import dataclass, field
from typing import Any

from hcoda.study.config.family import Family


@dataclass(frozen=True)
class Point:
    """One combination of a sweep: all of its values, and those that vary."""

    values: dict[str, Any]
    swept: dict[str, Any]


@dataclass(frozen=True)
class Method:
    label: str
    detector: str
    accepts: tuple[str, ...]
    points: tuple[Point, ...]
    first_seed_only: bool


@dataclass(frozen=True)
class StudyConfig:
    """
    Attributes
    ----------
    files : the study's keys under `files` or `dblp`
    graphs : generator settings or injections; empty for a graph that is left as it is
    presentation : the keys that only the tables and the report read
    family : for a survey, its generators; it then has no graphs, methods or seeds of its own
    on_request : whether the experiment's target leaves it out
    """

    name: str
    source: str
    presentation: dict[str, Any]
    on_request: bool
    files: dict[str, Any] = field(default_factory=dict)
    graphs: tuple[Point, ...] = ()
    methods: tuple[Method, ...] = ()
    seeds: tuple[int, ...] = ()
    extracted: tuple[float, ...] = ()
    at_most_injected: bool = False
    seeds_share_jobs: bool = False
    tune: dict[str, Any] | None = None
    family: Family | None = None
