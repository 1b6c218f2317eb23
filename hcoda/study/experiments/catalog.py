"""The experiment files of a folder, found without reading them."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from hcoda.errors import InputError

NAME = r"[A-Za-z0-9][A-Za-z0-9_.-]*"
SUFFIXES = (".yaml", ".yml")


def experiment_names(folder: Path) -> list[str]:
    """Hidden files, such as editors leave, do not count."""
    paths = [path for path in folder.glob("[!.]*") if path.suffix in SUFFIXES]
    return sorted({path.stem for path in paths})


def experiment_file(folder: Path, name: str) -> Path:
    paths = [path for suffix in SUFFIXES if (path := folder / f"{name}{suffix}").is_file()]
    if not paths:
        hint = nearest(name, experiment_names(folder))
        raise InputError(f"There is no {folder / name}.yaml. {hint}")
    if len(paths) > 1:
        raise InputError(f"{paths[0]} and {paths[1]} have one name. Rename or remove one.")
    return paths[0]


def nearest(name: object, valid: Iterable[object]) -> str:
    """A sentence with the closest valid name, or with all of them if none is close."""
    names = [str(choice) for choice in valid]
    if close := get_close_matches(str(name).lower(), names, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"The choices are {', '.join(names)}." if names else "There is none to choose from."


def is_valid_name(name: str) -> bool:
    return re.fullmatch(NAME, name) is not None
