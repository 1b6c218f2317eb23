"""What the user said about the input; all else is detected."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from hcoda.errors import InputError

KINDS = ("ignore", "measurements", "counts", "categories")
DATE_ORDERS = ("dmy", "mdy", "ymd")
_KEY_COLUMNS = (
    "id_column",
    "source_column",
    "target_column",
    "weight_column",
    "label_column",
    "time_column",
)
_SWITCHES = ("header", "two_mode", "directed")
_ANSWERS = {"yes": True, "no": False, "auto": None, True: True, False: False, None: None}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}


@dataclass(frozen=True, kw_only=True)
class Choices:
    id_column: str | None = None
    source_column: str | None = None
    target_column: str | None = None
    weight_column: str | None = None
    label_column: str | None = None
    time_column: str | None = None
    date_order: str | None = None
    directed: bool | None = None
    two_mode: bool | None = None
    ignore: tuple[str, ...] = ()
    measurements: tuple[str, ...] = ()
    counts: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None

    @classmethod
    def of(cls, **given: Any) -> Choices:
        """Checked, and forgiving of one name in place of a list and of labels that are numbers."""
        for kind in KINDS:
            names = () if given.get(kind) is None else given[kind]
            given[kind] = (str(names),) if isinstance(names, str | int) else tuple(map(str, names))
        for key in _KEY_COLUMNS:
            if given.get(key) is not None:
                given[key] = str(given[key])
        for key in _SWITCHES:
            if given.get(key) not in _ANSWERS:
                raise InputError(f"{key} is auto, yes or no, not {given[key]!r}.")
            given[key] = _ANSWERS[given.get(key)]
        if (delimiter := given.get("delimiter")) is not None:
            given["delimiter"] = delimiter = _DELIMITERS.get(delimiter, delimiter)
            if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
                raise InputError(
                    f"--delimiter is comma, semicolon, tab, bar, space or one character, "
                    f"not {delimiter!r}."
                )
        if given.get("date_order") not in (None, *DATE_ORDERS):
            raise InputError(f"--date-order is dmy, mdy or ymd, not {given['date_order']!r}.")
        if given.get("decimal") not in _DECIMALS:
            raise InputError(f"--decimal is point or comma, not {given['decimal']!r}.")
        given["decimal"] = _DECIMALS[given.get("decimal")]
        return cls(**given)

    def given_for_columns(self) -> list[str]:
        """The flags in use that name columns."""
        names = [name for name in _KEY_COLUMNS + KINDS if getattr(self, name)]
        return [f"--{name.replace('_', '-')}" for name in names]
