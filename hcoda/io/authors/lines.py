"""One file of the format: lines of a name and further fields, with errors that give the line."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import repeat
from pathlib import Path

import numpy as np

from hcoda.errors import InputError
from hcoda.io.text import read_bytes, to_utf8


class Lines:
    """`tidy` forgives spaces around fields and accents stored apart from their letters."""

    def __init__(self, path: Path, encoding: str | None, tidy: bool, notes: list[str]) -> None:
        text = to_utf8(read_bytes(path), path, encoding, notes).decode()
        if tidy:
            text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
            text = re.sub(r"[ \t]*([|\n])[ \t]*", r"\1", f"\n{text}\n")[1:]
        self.path = path
        self._all_lines = text.split("\n")
        self._lines = [line.rstrip("|") for line in self._all_lines if line.strip("| \t")]
        parts = list(map(str.partition, self._lines, repeat("|")))
        self.names = [part[0] for part in parts]
        self._rests = [part[2] for part in parts]

    def error(self, row: int, problem: str) -> InputError:
        numbers = [n for n, line in enumerate(self._all_lines, 1) if line.strip("| \t")]
        return InputError(f"{self.path}, line {numbers[row]}: {problem}")

    def index(self) -> dict[str, int]:
        """The row of each name, which must be the name of no other row."""
        rows = dict(zip(self.names, range(len(self.names)), strict=True))
        if len(rows) < len(self.names):
            row = next(row for row, name in enumerate(self.names) if rows[name] != row)
            name = self.names[row]
            raise self.error(rows[name], f"{name!r} is listed twice. Keep one line for it.")
        return rows

    def matrix(self, width: int | None = None) -> np.ndarray:
        """(rows, width) non-negative numbers; by default as wide as the first row."""
        if width is None:
            width = self._rests[0].count("|") + 1 if self._rests and self._rests[0] else 0
        if all(self._rests) and self._rests:
            try:
                values = np.loadtxt(self._rests, delimiter="|", comments=None, ndmin=2)
            except ValueError:
                pass
            else:
                if values.shape == (len(self._rests), width) and _are_amounts(values):
                    return values
        rows = [rest.split("|") if rest else [] for rest in self._rests]
        for row, fields in enumerate(rows):
            if len(fields) != width:
                raise self.error(
                    row,
                    f"{len(fields)} numbers follow the name where {width} are expected. "
                    "Correct the line or the argument; fields are separated by '|'.",
                )
        fields = [field for row in rows for field in row]
        owners = np.repeat(np.arange(len(rows)), width)
        return self._amounts(fields, owners).reshape(len(rows), width)

    def pairs(self) -> tuple[np.ndarray, list[str], np.ndarray]:
        """For lines of names and weights: each pair's row, name and weight."""
        lengths = np.array(list(map(str.count, self._lines, repeat("|"))), dtype=np.int64)
        if (odd := np.flatnonzero(lengths % 2)).size:
            raise self.error(odd[0], "a name has no weight. Give pairs of name and weight.")
        rows = np.repeat(np.arange(len(lengths)), lengths // 2)
        fields = "|".join(filter(None, self._rests)).split("|") if len(rows) else []
        return rows, fields[0::2], self._amounts(fields[1::2], rows)

    def _amounts(self, fields: Sequence[str], rows: np.ndarray) -> np.ndarray:
        numbers = {field: _number(field) for field in set(fields)}
        values = np.fromiter(map(numbers.__getitem__, fields), float, len(fields))
        if not _are_amounts(values):
            bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[0]
            raise self.error(
                rows[bad], f"{fields[bad]!r} is not a number of at least 0. Correct it."
            )
        return values


def look_up(index: dict[str, int], names: Sequence[str]) -> np.ndarray:
    """Each name's entry, or -1."""
    return np.fromiter(map(index.get, names, repeat(-1)), np.int64, len(names))


def _number(field: str) -> float:
    try:
        return float(field)
    except ValueError:
        return np.nan


def _are_amounts(values: np.ndarray) -> bool:
    return not values.size or bool(values.min() >= 0 and np.isfinite(values.max()))
