"""Outputs appear whole or not at all, and never in place of an input."""

import os
import shutil
import socket
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from hcoda.errors import InputError
from hcoda.io import StrPath

SCRATCH_PREFIX = ".hcoda-"
# Whether another machine's process still runs cannot be asked, so its scratch folder gets so long.
_ABANDONED_AFTER_SECONDS = 24 * 3600


@contextmanager
def staged(
    folder: StrPath,
    *,
    obsolete: Iterable[str] = (),
    kept: Mapping[str, Path] | None = None,
    durable: bool = False,
) -> Iterator[Path]:
    """Yield a scratch folder whose content moves into `folder` together when the block succeeds.

    Parameters
    ----------
    obsolete : files of `folder` that are removed in the same step
    kept : for some files of `folder`, where each is moved to in place of being replaced
    durable : whether the new files must be on the disk before they replace the old
    """
    folder = Path(folder)
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        clear_abandoned(folder.glob(f"{SCRATCH_PREFIX}*"))
        prefix = f"{SCRATCH_PREFIX}{socket.gethostname()}@{os.getpid()}@"
        scratch = Path(tempfile.mkdtemp(prefix=prefix, dir=folder))
        try:
            (scratch / "new").mkdir()
            yield scratch / "new"
            for path in (scratch / "new").iterdir() if durable else ():
                with path.open("r+b") as file:
                    os.fsync(file.fileno())
            _swap_in(scratch, folder, obsolete, kept or {})
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except BaseException as error:
        for path in created:
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise _unwritable(folder, error.strerror or str(error)) from None
        raise


@contextmanager
def staged_folder(target: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `target` when the block succeeds."""
    with staged(target.parent) as scratch:
        (scratch / target.name).mkdir()
        yield scratch / target.name


def write_text(path: StrPath, text: str) -> None:
    """Write one UTF-8 file."""
    path = Path(path)
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8", newline="")


def clear_abandoned(scratch_folders: Iterable[Path]) -> None:
    """Remove those whose process was killed."""
    for scratch in list(scratch_folders):
        import psutil

        host, pid, *_ = *scratch.name.removeprefix(SCRATCH_PREFIX).split("@"), ""
        with suppress(OSError, ValueError):
            is_dead = host == socket.gethostname() and not psutil.pid_exists(int(pid))
            if is_dead or time.time() - scratch.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(scratch)


def check_destination(folder: StrPath, names: Iterable[str], inputs: Iterable[StrPath]) -> None:
    """Fail now, before any long work, if these files could not or must not be written."""
    folder = Path(folder)
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise _unwritable(folder, f"{existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise _unwritable(folder, "permission denied")
    sources = [Path(path) for path in inputs if Path(path).exists()]
    for target in (folder / name for name in names):
        if target.is_dir():
            raise _unwritable(folder, f"{target} is a folder")
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(
                f"The output {target} would overwrite an input. Choose another place for it."
            )


def _swap_in(
    scratch: Path, folder: Path, obsolete: Iterable[str], kept: Mapping[str, Path]
) -> None:
    """The old entries move aside and the new ones in. If a move fails, all are moved back."""
    new = sorted((scratch / "new").iterdir())
    old = {path.name for path in new if path.is_dir() == (folder / path.name).is_dir()}
    old |= {name for name in obsolete if (folder / name).is_file()}
    if len(new) == 1 and new[0].is_file() and old == {new[0].name}:
        # One rename replaces a single file, so that not even a crash leaves its name empty.
        old = set()
    moves = [
        (folder / name, kept.get(name, scratch / "old" / name))
        for name in sorted({*old, *kept})
        if (folder / name).exists()
    ]
    moves += [(path, folder / path.name) for path in new]
    done = []
    try:
        for origin, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            done.append((origin, destination))
            origin.replace(destination)
    except BaseException:
        for origin, destination in reversed(done):
            if not origin.exists():
                destination.replace(origin)
        raise


def _unwritable(folder: Path, why: str) -> InputError:
    return InputError(f"Cannot write in {folder}: {why}. Choose another output folder.")
