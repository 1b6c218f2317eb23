"""Which `optional` methods ran on one machine and not on another, for want of their library."""

import csv
import json
from pathlib import Path


def optional_methods_run(results: Path, *, of: Path) -> set[str]:
    """The methods that have figures in `results`, and that are optional in the run `of`."""
    table = results / "summary.csv"
    if not table.is_file():
        return set()
    config = json.loads((of / "provenance.json").read_text(encoding="utf-8"))["config"]
    optional = {
        label
        for block in (config, *config.get("studies", {}).values())
        for label, given in (block or {}).get("methods", {}).items()
        if given.get("optional")
    }
    with table.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        return optional & {record.get("method") for record in csv.DictReader(file)}
