"""Reads the columns of one table as numbers, with one decimal mark where they agree on it."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hcoda.errors import fixed_by
from hcoda.io.cells.labels import as_text, distinct, spread
from hcoda.io.cells.numerals import MISSING, Numerals, has_point_for_thousands, is_numeral
from hcoda.io.choices import Choices
from hcoda.io.faults import pass_over
from hcoda.io.infer import names
from hcoda.io.infer.texts import are_addresses
from hcoda.io.table import Table
from hcoda.wording import listed, shortened

_SAMPLE = 2000
_CODE = re.compile(r"[A-Z\d]+(?:[ /-][A-Z\d]+)*")


class _Written(NamedTuple):
    codes: np.ndarray
    cells: list[Any]
    numerals: Numerals


class NumberReader:
    """A column is numeric if half of its cells are. The others are then faults, not a new type."""

    def __init__(self, table: Table, columns: Iterable[str], choices: Choices) -> None:
        self._table, self._choices = table, choices
        self._chosen_mark = choices.decimal
        self._written: dict[str, _Written] = {}
        self._numeric = {name for name in columns if self._is_mostly_numbers(name)}
        self._marks = {
            self._written[name].numerals.evidence() for name in self._numeric & {*self._written}
        }
        self._marks.discard(None)

    def is_numeric(self, name: str) -> bool:
        return name in self._numeric

    def numbers(self, name: str, remedy: str) -> np.ndarray:
        """Finite, or NaN where missing. `remedy` is what else the user can do about a bad cell."""
        column = self._table.columns[name]
        if _holds_numbers(column) or pd.api.types.is_bool_dtype(column.dtype):
            values = column.to_numpy(dtype=float, na_value=np.nan)
        else:
            written = self._parse(name)
            mark = self._mark(name, written)
            bad = ~(written.numerals.fits[mark] | written.numerals.missing)
            if bad.any():
                row = int(bad[written.codes].argmax())
                cell = shortened(as_text(written.cells[written.codes[row]]))
                like = f" with a decimal {'point' if mark == '.' else 'comma'}" * is_numeral(cell)
                problem = f"{cell!r} is not a number{like}. Correct or empty the cell, or {remedy}."
                error = fixed_by(self._table.error(problem, row, name), {"ignore": name})
                # With the other mark it is a number, so the whole column is in doubt.
                if like:
                    raise error
                what = f"took {name} as missing in {{}} where it is no number, such as {cell!r}"
                pass_over(self._table, bad[written.codes], what, error, self._choices)
            if written.numerals.evidence() or written.numerals.ambiguous() is not None:
                is_same = self._table.layout.setdefault("decimal", mark) == mark
                self._table.layout["decimal"] = mark if is_same else None
            values = written.numerals.values(mark)[written.codes]
            if len(units := written.numerals.units) > 1:
                shown = listed(unit.upper() or "bare numbers" for unit in sorted(units))
                self._table.note(f"warning: {name} mixes {shown}, and nothing was converted.")
        if (infinite := np.isinf(values)).any():
            problem = "the value is infinite. Correct or empty the cell."
            error = self._table.error(problem, int(infinite.argmax()), name)
            what = f"took {name} as missing in {{}} where it is infinite"
            pass_over(self._table, infinite, what, error, self._choices)
            values = np.where(infinite, np.nan, values)
        return values

    def _is_mostly_numbers(self, name: str) -> bool:
        column = self._table.columns[name]
        if _holds_numbers(column):
            return True
        if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
            return False
        sample = [as_text(cell).strip() for cell in spread(column, _SAMPLE)]
        sample = [text for text in sample if text.lower() not in MISSING]
        if len(sample) > 100 and sum(map(is_numeral, sample)) < 0.2 * len(sample):
            return False
        if are_addresses(sample):
            return False
        codes, cells, numerals = self._parse(name)
        fits = numerals.fits["."] | numerals.fits[","]
        n_numbers, n_others = fits[codes].sum(), (~fits & ~numerals.missing)[codes].sum()
        if n_others and name in self._table.declared_text:
            return False
        # One odd cell is a slip of the hand. Several, such as CR2 beside 320, make codes.
        is_named = (
            names.is_measurement(name) or names.is_count(name) or names.fold(name) in names.WEIGHTS
        )
        if n_others >= max(2, n_numbers / 50) and not is_named:
            odd = [as_text(cells[at]).strip() for at in np.flatnonzero(~fits & ~numerals.missing)]
            if np.mean([bool(_CODE.fullmatch(text)) for text in odd]) > 0.9:
                return False
        return bool(2 * n_numbers >= (~numerals.missing[codes]).sum())

    def _parse(self, name: str) -> _Written:
        if name not in self._written:
            codes, cells = distinct(self._table.columns[name])
            self._written[name] = _Written(codes, cells, Numerals(cells))
        return self._written[name]

    def _mark(self, name: str, written: _Written) -> str:
        if mark := self._chosen_mark or written.numerals.evidence():
            return mark
        if (at := written.numerals.ambiguous()) is None:
            return "."
        if len(self._marks) == 1:
            return str(next(iter(self._marks)))
        table, cell = self._table, as_text(written.cells[at]).strip()
        # Semicolons separate fields where the comma is decimal, and commas where it is not.
        if "," not in cell and table.delimiter != ";":
            texts = list(map(as_text, written.cells))
            if table.delimiter not in ("\t", "|") or not has_point_for_thousands(texts):
                return "."
        if "," in cell and table.delimiter in (",", ";"):
            mark = "." if table.delimiter == "," else ","
            value = written.numerals.values(mark)[at]
            table.note(f"{cell} in {name} was read as {value:g} (see {table.flag('decimal')}).")
            return mark
        error = table.error(
            f"{cell!r} may have a decimal mark or a thousands separator, and no other cell tells. "
            f"Say which mark is decimal with {table.flag('decimal')} point or comma.",
            int((written.codes == at).argmax()),
            name,
        )
        raise fixed_by(error, {"decimal": "point"}, {"decimal": "comma"})


def _holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"
