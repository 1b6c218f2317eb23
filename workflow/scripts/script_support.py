"""What the scripts share."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hcoda.errors import InputError
from hcoda.progress import listening

RESULTS = Path("results")
_SECONDS_BETWEEN_LINES = 3


@contextmanager
def script() -> Iterator[list[str]]:
    """Yield the arguments. Progress is logged, and bad input ends in one message."""
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("hcoda").setLevel(logging.INFO)
    try:
        yield sys.argv[1:]
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


class ProgressLog:
    """Logs how far a long stage has come, every few seconds. ./reproduce shows the last line."""

    def __init__(self) -> None:
        self.last = time.monotonic()

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if total and time.monotonic() - self.last > _SECONDS_BETWEEN_LINES:
            self.last = time.monotonic()
            logging.getLogger("hcoda").info("%s: %d%%", stage, 100 * done // total)


@contextmanager
def job() -> Iterator[Any]:
    """Yield the object that Snakemake gives a rule's script. All output goes to the rule's log."""
    from hcoda.study.jobs.fingerprints import require_unchanged
    from hcoda.study.methods.registry import allow_imports_from

    snakemake = sys.modules["__main__"].snakemake
    with Path(snakemake.log[0]).open("w") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    # A user's module may share its name with one of these scripts.
    sys.path[:] = [folder for folder in sys.path if not Path(folder, Path(__file__).name).exists()]
    allow_imports_from(*map(Path, snakemake.config["modules"]), Path.cwd())
    with script(), listening(ProgressLog()):
        require_unchanged(snakemake.params.get("code", {}))
        yield snakemake


def path_or_none(files: str | list[str]) -> Path | None:
    """Of an input that only some jobs have."""
    return Path(files) if isinstance(files, str) else next(map(Path, files), None)
