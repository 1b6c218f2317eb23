"""The last release, taken from git's history so that it can be measured in the same run."""

import io
import subprocess
import tarfile
from pathlib import Path

from platformdirs import user_cache_path

from hcoda.io.writing.atomic import staged_folder

COMMIT = "d1f4babe1560d6ccd9d001bc5676f6b7339e0f2e"
NAME = COMMIT[:7]
_PROJECT = Path(__file__).parents[3]


def checkout() -> Path | None:
    """A folder that holds the release's package, or None where there is no history to take it from.

    It is kept in the cache, because numba would compile again for every new copy of the source.
    """
    folder = user_cache_path("hcoda") / "releases" / COMMIT
    if folder.is_dir():
        return folder
    command = ["git", "-C", str(_PROJECT), "archive", COMMIT, "hcoda"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with staged_folder(folder) as scratch, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in files:
            if member.isfile() and (content := files.extractfile(member)):
                (scratch / member.name).parent.mkdir(parents=True, exist_ok=True)
                (scratch / member.name).write_bytes(content.read())
    return folder
