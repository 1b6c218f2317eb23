"""The jobs of an experiment, as the scheduler and the jobs themselves read them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hcoda.errors import InputError
from hcoda.writing.atomic import write_text

FORMAT_VERSION = 1
# A job takes graphs until their load passes this: some seconds of work.
JOB_LOAD = 6_000_000


@dataclass(frozen=True)
class Job:
    """Writes one folder, which `Plan.jobs` names relative to the experiment's `work` folder.

    Attributes
    ----------
    needs : the folders of other jobs that it reads
    code : the stage of the library that it runs, a key of `Plan.code`
    size : of its largest graph, in nodes and edges, weighted by attributes and communities
    load : the sizes of all the graphs that it makes or fits, added up
    """

    spec: dict[str, Any]
    needs: list[str]
    code: str
    size: int = 0
    load: int = 0


@dataclass(frozen=True)
class Plan:
    """
    Attributes
    ----------
    digest : changes whenever any result could
    studies : for each, its presentation and which fit of which job gives each of its runs
    folders : published folder of a fit's own output -> where in `work` it is made
    inputs : checksums of outside files
    notices : what was left out, and how to supply it
    """

    name: str
    digest: str
    config: dict[str, Any]
    code: dict[str, str]
    jobs: dict[str, Job]
    studies: list[dict[str, Any]]
    folders: dict[str, str]
    inputs: dict[str, str]
    notices: list[str]

    def save(self, results: Path) -> None:
        write_text(
            plan_file(results), json.dumps({"format_version": FORMAT_VERSION} | asdict(self))
        )

    @classmethod
    def load(cls, results: Path) -> "Plan":
        path = plan_file(results)
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            if stored.pop("format_version") != FORMAT_VERSION:
                raise ValueError("another format version")
            jobs = {name: Job(**job) for name, job in stored.pop("jobs").items()}
            return cls(jobs=jobs, **stored)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"{path} cannot be read ({error}). Run the experiment again."
            ) from None


def plan_file(results: Path) -> Path:
    return results / "work" / "plan.json"
