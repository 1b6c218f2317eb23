"""The experiment files of a folder, found without reading them."""

import re
from pathlib import Path

from hcoda.errors import InputError
from hcoda.wording import nearest

NAME = r"[A-Za-z0-9][A-Za-z0-9_.-]*"
SUFFIXES = (".yaml", ".yml")
# These are under the project's folder.
EXPERIMENTS = Path("config/experiments")
SCHEMA = Path("workflow/schemas/experiment.schema.yaml")


def experiment_names(folder: Path) -> list[str]:
    """Hidden files, such as editors leave, do not count."""
    paths = [path for path in folder.glob("[!.]*") if path.suffix in SUFFIXES]
    return sorted({path.stem for path in paths})


def experiment_file(name: str, *folders: Path) -> Path:
    """From the first of the folders that has one of this name."""
    for folder in folders:
        paths = [path for suffix in SUFFIXES if (path := folder / f"{name}{suffix}").is_file()]
        if len(paths) > 1:
            raise InputError(f"{paths[0]} and {paths[1]} have one name. Rename or remove one.")
        if paths:
            return paths[0]
    hint = nearest(name, dict.fromkeys(n for each in folders for n in experiment_names(each)))
    raise InputError(f"There is no {folders[0] / name}.yaml. {hint}")


def is_valid_name(name: str) -> bool:
    return re.fullmatch(NAME, name) is not None
