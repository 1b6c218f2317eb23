"""An experiment's folder of results: one run at a time, and a cache that Snakemake can trust."""

import fcntl
import secrets
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import IO
from zipfile import ZipFile

from hcoda.io.writing.atomic import SCRATCH_PREFIX, clear_abandoned, staged_folder, write_text
from hcoda.study.datasets.downloads import FAILURE_NOTE
from hcoda.study.jobs.records import FORMAT_VERSION

PUBLISHED = (
    *("report.html", "report.md", "details.html", "details.md", "figures", "provenance.json"),
    *("runs.csv", "summary.csv", "accuracy.csv", "accuracy.md", "accuracy.tex", "table1.tex"),
    *("claims.csv", "overlap.csv", "ranking.csv", "readings.csv", "work/findings.txt"),
    *("namesakes.csv", "snapshot.csv", "tradeoff.csv"),
)


def lock(results: Path, *, wait: bool) -> IO[str] | None:
    """The lock lasts while the returned file is open, and ends with the process however it dies.

    None means that another run holds it.
    """
    (results / "work").mkdir(parents=True, exist_ok=True)
    file = (results / "work" / "lock").open("a")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        file.close()
        return None
    return file


def open_cache(results: Path, twin: Path) -> None:
    """Empty `work/` unless Snakemake's records describe it. Needs the lock.

    Snakemake takes a file of which it has no record to be up to date. So the cache holds a random
    mark, whose `twin` lies among those records. An older release's cache has none, and one that
    was copied here, or has outlived `.snakemake/`, has no twin.
    """
    mark = results / "work" / "cache.txt"
    heading = f"This folder is a cache, and can be deleted. Format {FORMAT_VERSION}."
    marks = {path.read_text() if path.is_file() else "" for path in (mark, twin)}
    if len(marks) > 1 or not marks.pop().startswith(heading):
        withdraw(results)
        for path in results.glob("work/*"):
            if path.name != "lock":
                remove(path)
        text = f"{heading}\n{secrets.token_hex(16)}\n"
        for path in (mark, twin):
            write_text(path, text)
    # A download that failed is tried again by every run.
    for note in list(results.glob(f"work/raw/**/{FAILURE_NOTE}")):
        remove(note.parent)
    clear_abandoned(results.glob(f"**/{SCRATCH_PREFIX}*"))


def withdraw(results: Path, current: Collection[Path] = ()) -> None:
    """Remove the tables, figures and report, and the folders of fits that are not `current`."""
    for name in PUBLISHED:
        remove(results / name)
    # Snakemake marks the folders that it made, which tells them from the user's own.
    for folder in [stamp.parent for stamp in results.glob("*/*/.snakemake_timestamp")]:
        if folder not in current:
            remove(folder)
            with suppress(OSError):
                folder.parent.rmdir()


def publish_fit(scores: Path, fit: str, folder: Path) -> None:
    """Unpack what `hcoda detect` would have written, from the archive of a job's fits."""
    with ZipFile(scores) as archive, staged_folder(folder) as scratch:
        for member in archive.namelist():
            if (path := Path(member)).parent == Path("details", fit):
                (scratch / path.name).write_bytes(archive.read(member))


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
