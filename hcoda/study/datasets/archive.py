"""Several named sets of arrays in one .npz file, as `name/array`, with no pickles."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from hcoda.io.writing.atomic import staged


@contextmanager
def new_archive(path: Path) -> Iterator[ZipFile]:
    """It appears whole or not at all. Sets are added one by one, so only one is in memory."""
    with staged(path.parent) as scratch, ZipFile(scratch / path.name, "w") as archive:
        yield archive


def add_arrays(archive: ZipFile, name: str, arrays: Mapping[str, np.ndarray]) -> None:
    for key, array in arrays.items():
        with archive.open(f"{name}/{key}.npy", "w", force_zip64=True) as member:
            np.save(member, array, allow_pickle=False)


def read_arrays(path: Path, name: str) -> dict[str, np.ndarray]:
    with np.load(path, allow_pickle=False) as stored:
        members = [member.rpartition("/") for member in stored.files]
        return {key: stored[f"{name}/{key}"] for owner, _, key in members if owner == name}
