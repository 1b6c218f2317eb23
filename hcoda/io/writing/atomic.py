"""Outputs appear whole or not at all, and never in place of an input."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hcoda.errors import InputError
from hcoda.io import StrPath


@contextmanager
def staged(folder: StrPath, *, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` together when the block succeeds.

    The files of `folder` named in `obsolete` are removed in the same step.
    """
    folder = Path(folder)
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".hcoda-", dir=folder))
        try:
            (scratch / "new").mkdir()
            yield scratch / "new"
            _swap_in(scratch, folder, obsolete)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except BaseException as error:
        for path in created:
            with suppress(OSError):
                path.rmdir()
        if isinstance(error, OSError):
            raise _unwritable(folder, error.strerror or str(error)) from None
        raise


def write_text(path: StrPath, text: str) -> None:
    """Write one UTF-8 file."""
    path = Path(path)
    with staged(path.parent) as scratch:
        (scratch / path.name).write_text(text, encoding="utf-8", newline="")


def replace_text(path: Path, text: str) -> None:
    """Write one UTF-8 file so that even after a crash it is the old one or the new, and whole."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("wb") as file:
            file.write(text.encode(errors="backslashreplace"))
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise _unwritable(path.parent, error.strerror or str(error)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()
    # The new name lasts only once the folder is on disk too. Windows cannot open a folder.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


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


def _swap_in(scratch: Path, folder: Path, obsolete: Iterable[str]) -> None:
    new = sorted(path.name for path in (scratch / "new").iterdir())
    (scratch / "old").mkdir()
    moves = [
        (folder / name, scratch / "old" / name)
        for name in sorted({*new, *obsolete})
        if (folder / name).is_file()
    ]
    moves += [(scratch / "new" / name, folder / name) for name in new]
    done = []
    try:
        for origin, destination in moves:
            done.append((origin, destination))
            origin.replace(destination)
    except BaseException:
        for origin, destination in reversed(done):
            if not origin.exists():
                destination.replace(origin)
        raise


def _unwritable(folder: Path, why: str) -> InputError:
    return InputError(f"Cannot write in {folder}: {why}. Choose another output folder.")
