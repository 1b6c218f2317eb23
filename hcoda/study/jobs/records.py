"""The JSON files that one stage leaves for the next."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from hcoda.io.writing.atomic import write_text

FORMAT_VERSION = 3


def write_record(path: Path, record: dict[str, Any]) -> None:
    write_text(path, json.dumps({"format_version": FORMAT_VERSION} | record, default=_plain))


def read_record(path: Path) -> dict[str, Any]:
    record = json.loads(path.read_text(encoding="utf-8"))
    del record["format_version"]
    return record


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else repr(value)
