"""Read the tables and the provenance in a folder of results, fresh or of the reference."""

import csv
import json
from pathlib import Path
from typing import Any

from hcoda.study.metrics.columns import COSTS

Record = dict[str, str]


def read_provenance(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "provenance.json").read_text(encoding="utf-8"))


def read_records(path: Path) -> list[Record]:
    """The rows of a table, without those of time and memory. A missing table has none."""
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        records = csv.DictReader(file, restkey="extra cells", restval="")
        return [record for record in records if record.get("metric") not in COSTS]


def optional_methods_run(folder: Path, config: dict[str, Any]) -> set[str]:
    """The methods that `config` marks as `optional`, and that have figures in `folder`."""
    optional = {
        label
        for block in (config, *config.get("studies", {}).values())
        for label, given in (block or {}).get("methods", {}).items()
        if given.get("optional")
    }
    return optional & {record.get("method") for record in read_records(folder / "summary.csv")}
