"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, $12 and 40%."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from hcoda.io.cells.labels import as_text

# In a column of numbers or of yes and no. Elsewhere "NA" may be North America.
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n", "-", "?", "."})


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two are Indian: 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    number = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{number})(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_PLAIN = re.compile(r"[0-9.,e+\-\n]*")
_CURRENCY = r"(?:us|[acr])?\$|[£¥₠-₿]|usd|eur|gbp|chf|jpy|cny|inr|cad|aud|sek|pln|zł|kč|kr\.?"
_UNIT = re.compile(rf"^([+-]?)({_CURRENCY}) *(?=[-+(.,\d])|(?<=[-\d]) *({_CURRENCY}|%)(?=\)?$)")
# Accounts put a loss in brackets.
_LOSS = re.compile(rf"\(((?:{_CURRENCY}).*|.*(?:{_CURRENCY}|[.,]\d+))\)")
# Statements put the sign, or debit or credit, last.
_LATE_SIGN = re.compile(r"(?<=\d)-$|(?<=[.,]\d\d) ?(?:dr|cr)$")
_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "’": "'", "∞": "inf"})


def is_numeral(text: str) -> bool:
    text, _ = _tidy(text)
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def has_fractions(cells: Sequence[str]) -> bool:
    """Whether these are numbers, and not all whole."""
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return all(map(is_numeral, filled)) and any(re.search(r"[.,]0*[1-9]", cell) for cell in filled)


def has_point_for_thousands(cells: Sequence[str]) -> bool:
    """As in 980 and 1.250: a program would write decimals as 980.000, or else as 1.25."""
    marked = [cell.strip() for cell in cells if "." in cell]
    return (
        any(cell.endswith("0") for cell in marked)
        and all(_THOUSANDS.fullmatch(cell) for cell in marked)
        and any(cell.strip().lstrip("0").isdigit() for cell in cells)
    )


class Numerals:
    """The different cells of a column, read with a decimal point and with a decimal comma.

    Attributes
    ----------
    missing : for each cell
    units : the currencies and percent signs that were taken off, and "" for a bare number
    fits : for each of the two decimal marks, the cells that are numbers with it
    """

    def __init__(self, cells: list[Any]) -> None:
        self._numbers = {}
        if set(map(type, cells)) != {str}:
            self._numbers = {at: float(cell) for at, cell in enumerate(cells) if _is_number(cell)}
            cells = ["0" if at in self._numbers else as_text(c) for at, c in enumerate(cells)]
        self._texts, self.units = cells, set[str]()
        if not _PLAIN.fullmatch(joined := "\n".join([*cells, ""])) or "-\n" in joined:
            tidied = list(map(_tidy, cells))
            self._texts = [text for text, _ in tidied]
            self.units = {unit for text, unit in tidied if text not in MISSING and text != "0"}
        self.missing = self._where(MISSING.__contains__)
        self.fits = {mark: self._where(pattern.fullmatch) for mark, pattern in _PATTERNS.items()}

    def evidence(self) -> str | None:
        """The decimal mark that more cells need, if any needs one."""
        lead = int(self.fits["."].sum()) - int(self.fits[","].sum())
        return "." if lead > 0 else "," if lead < 0 else None

    def ambiguous(self) -> int | None:
        """A cell such as 1,234, whose value depends on the decimal mark."""
        both = np.flatnonzero(self.fits["."] & self.fits[","]).tolist()
        marked = re.compile(r"[^.,]*[.,][^.,]*")
        return next((at for at in both if marked.fullmatch(self._texts[at])), None)

    def values(self, mark: str) -> np.ndarray:
        """NaN for a cell that is no number with this decimal mark."""
        table = _TO_PYTHON[mark]
        cells = zip(self._texts, self.fits[mark].tolist(), strict=True)
        values = np.array([float(text.translate(table)) if fit else np.nan for text, fit in cells])
        values[list(self._numbers)] = list(self._numbers.values())
        return values

    def _where(self, test: Any) -> np.ndarray:
        return np.fromiter(map(bool, map(test, self._texts)), bool, len(self._texts))


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def _tidy(text: str) -> tuple[str, str]:
    """The number, and its unit."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text, sign = text.strip().lower(), ""
    if loss := _LOSS.fullmatch(text):
        text, sign = loss[1], "-"
    elif text.endswith(("-", "r")) and (late := _LATE_SIGN.search(text)):
        text, sign = text[: late.start()], "" if late[0].endswith("cr") else "-"
    if not (unit := _UNIT.search(text)):
        return sign + text, ""
    text = _UNIT.sub(r"\1", text)
    if text[:1] + text[-1:] == "()":
        text, sign = text[1:-1], "-"
    # Accounts write nothing as a dash beside the currency.
    return "0" if text == "-" else sign + text, unit[2] or unit[3]
