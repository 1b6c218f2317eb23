"""Where an experiment's results came from."""

import subprocess
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from hcoda.study.jobs.fingerprints import LIBRARY, library_digest, package_versions
from hcoda.version import __version__

FORMAT_VERSION = 1


def provenance(
    overview: dict[str, Any], inputs: dict[str, str], machines: list[dict[str, Any]]
) -> dict[str, Any]:
    changes = _git("status", "--porcelain", "--", ".", "../workflow", "../config", "../Snakefile")
    return {
        "format_version": FORMAT_VERSION,
        "experiment": overview["name"],
        "command": overview["command"],
        "date": datetime.now(UTC).date().isoformat(),
        "commit": _git("rev-parse", "HEAD"),
        "uncommitted_changes": None if changes is None else bool(changes),
        "code_digest": library_digest("reports"),
        "config": overview["config"],
        "packages": {"hcoda": __version__, "snakemake": _snakemake()} | package_versions(),
        "inputs": inputs,
        "hardware": machines,
        "skipped": {
            name: own["skipped"] for name, own in overview["studies"].items() if "skipped" in own
        },
    }


def _snakemake() -> str | None:
    try:
        return version("snakemake")
    except PackageNotFoundError:
        return None


def _git(*arguments: str) -> str | None:
    """None outside a git checkout of this project."""
    if not (LIBRARY.parent / ".git").exists():
        return None
    command = ["git", "--no-optional-locks", *arguments]
    try:
        done = subprocess.run(command, cwd=LIBRARY, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.strip()
