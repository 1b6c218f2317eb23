"""The edge list that NetworkX writes by default, with lines such as `a b {'weight': 3}`."""

import ast
import re
from pathlib import Path

from hcoda.errors import InputError
from hcoda.io.records import table_of
from hcoda.io.table import Table

_LINE = re.compile(r"([^\s,;]+)[\s,;]+([^\s,;]+)[\s,;]+(\{(?:'.*)?\})\s*")
_NUMPY_SCALAR = re.compile(r"(?<=: )np\.\w+\(([^()]*)\)")


def has_dictionaries(data: bytes) -> bool:
    lines = data[:100_000].decode(errors="ignore").split("\n")
    return bool(_LINE.fullmatch(next(filter(_is_row, lines), "")))


def read_dictionaries(data: bytes, path: Path, notes: list[str]) -> Table:
    records, numbers = [], []
    for number, line in enumerate(data.decode().split("\n"), 1):
        if not _is_row(line):
            continue
        match = _LINE.fullmatch(line)
        try:
            # literal_eval builds values and runs nothing.
            values = match and ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", match[3]))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            values = None
        if not match or not isinstance(values, dict):
            raise InputError(
                f"{path}, line {number}: expected two ids and a dictionary of plain values. "
                "Correct the line, or save the graph as GraphML."
            )
        records.append((match[1], match[2], values))
        numbers.append(number)
    details = {"origin": str(path), "notes": notes}
    return table_of(records, 2, path.name, lambda row: f"line {numbers[row]}", **details)


def _is_row(line: str) -> bool:
    return bool(line.strip()) and not line.startswith("# ")
