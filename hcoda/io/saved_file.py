"""A saved reading: the YAML file that `hcoda inspect --save` writes, and `--read-as` uses."""

import difflib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from hcoda.errors import InputError
from hcoda.io import StrPath
from hcoda.io.choices import Choices, Saved

FORMAT_VERSION = 1
TABLES = ("edges", "nodes")
# What a column of data can be, and the kind that it then has among the choices.
KINDS = {
    "measurement": "measurements",
    "count": "counts",
    "category": "category",
    "exact category": "categories",
    "ignored": "ignore",
}
PURPOSES = {"edges": ("source", "target", "weight", "time"), "nodes": ("id", "label")}
SETTINGS = (
    *("directed", "two_mode", "header", "encoding", "delimiter", "decimal", "date_order"),
    *("time_unit", "list_separator", "skip_bad"),
)


def choices_of(read_as: StrPath | None = None, **given: Any) -> Choices:
    """What is `given` overrules the saved reading."""
    if read_as is None:
        return Choices.of(**given)
    saved = load_saved(Path(read_as).expanduser())
    settings = dict(saved.settings)
    try:
        has_header = Choices.of(**settings).header
    except InputError as error:
        raise InputError(f"{saved.origin}: {str(error).removeprefix('--')}") from None
    if has_header is not None:
        # The names of the ends and of the ids help to find the headers.
        for purpose in ("source", "target", "id"):
            settings[f"{purpose}_column"] = next(iter(saved.having(purpose)), None)
    said = {key: value for key, value in given.items() if value is not None and value != "auto"}
    return Choices.of(**settings | said, saved=saved)


def as_yaml(saved: Saved) -> str:
    import yaml

    content = {"format_version": FORMAT_VERSION} | saved.settings | saved.columns
    return (
        "# How hcoda reads this input. Edit it if need be, and give it to --read-as.\n"
        f"# A column is one of: {', '.join((*PURPOSES['edges'], *PURPOSES['nodes']))};\n"
        f"# or else: {', '.join(KINDS)}.\n"
    ) + yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=10**6)


def load_saved(path: Path) -> Saved:
    from hcoda.io.text.yaml_file import read_yaml

    content = read_yaml(path, keys_as_written=True)
    if not isinstance(content, dict) or "format_version" not in content:
        raise InputError(
            f"{path} is no saved reading: it has no format_version. "
            "Make one with hcoda inspect --save."
        )
    if str(version := content.pop("format_version")) not in ("1", "1.0"):
        raise InputError(
            f"{path} has the format_version {version!r}, and this hcoda reads {FORMAT_VERSION}. "
            "Update hcoda, or save the reading again."
        )
    for key in content:
        _check(key, (*TABLES, *SETTINGS), f"{path} has the key")
    columns = {what: _columns(content.pop(what), what, path) for what in TABLES if what in content}
    for key, value in content.items():
        if isinstance(value, dict | list):
            raise InputError(f"{path}: {key} takes one value. Correct it.")
    saved = Saved(content, columns, str(path))
    for purpose in ("source", "target", "weight", "id", "label"):
        found, is_needed = saved.having(purpose), purpose in ("source", "target")
        if len(found) > 1 or (
            not found and (is_needed or (purpose == "id" and "nodes" in columns))
        ):
            raise InputError(f"{path} makes {len(found)} columns the {purpose}. Only one can be.")
    return saved


def _columns(listed: Any, what: str, path: Path) -> dict[str, str]:
    if not isinstance(listed, dict):
        raise InputError(f"{path}: under {what}, give each column a line such as `payer: source`.")
    columns = {name: " ".join(str(word).lower().split()) for name, word in listed.items()}
    for name, word in columns.items():
        _check(word, (*PURPOSES[what], *KINDS), f"{path}: the column {name!r} of the {what} is")
    return columns


def _check(word: str, allowed: Collection[str], where: str) -> None:
    if word not in allowed:
        near = difflib.get_close_matches(word, allowed, 1)
        remedy = f"Did you mean {near[0]}?" if near else f"Use one of: {', '.join(allowed)}."
        raise InputError(f"{where} {word!r}, which is unknown. {remedy}")
