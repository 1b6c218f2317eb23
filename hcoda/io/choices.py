"""What the user said about the input; all else is detected."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hcoda.errors import InputError

KINDS = ("ignore", "measurements", "counts", "categories")
DATE_ORDERS = ("dmy", "mdy", "ymd")
NO_LISTS = "none"
_KEY_COLUMNS = (
    "id_column",
    "source_column",
    "target_column",
    "weight_column",
    "label_column",
    "time_column",
)
_SWITCHES = ("header", "two_mode", "directed", "skip_bad")
_ANSWERS = {"yes": True, "no": False, "auto": None, True: True, False: False, None: None}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "}
_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}


@dataclass(frozen=True)
class Saved:
    """A saved reading. `columns` has each column's purpose or kind, under "edges" or "nodes"."""

    settings: dict[str, Any]
    columns: dict[str, dict[str, str]]
    origin: str = ""

    def having(self, purpose: str) -> list[str]:
        return [name for table in self.columns.values() for name in table if table[name] == purpose]


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The keywords of `read_graph`, and then what only a saved reading or `inspect` sets.

    Attributes
    ----------
    time_unit : "steps" or "dates", for a time that is written as numbers
    saved_kinds, saved_times : for one table, by its own spelling of the columns
    is_glance : read only the first rows of a large table
    """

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
    list_separator: str | None = None
    skip_bad: bool | None = None

    time_unit: str | None = None
    saved: Saved | None = None
    saved_kinds: Mapping[str, str] = field(default_factory=dict)
    saved_times: tuple[str, ...] = ()
    is_glance: bool = False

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
            given[key] = given[key].lower() if isinstance(given.get(key), str) else given.get(key)
            if given[key] not in _ANSWERS:
                raise InputError(f"{key} is auto, yes or no, not {given[key]!r}.")
            given[key] = _ANSWERS[given.get(key)]
        if (delimiter := given.get("delimiter")) is not None:
            given["delimiter"] = delimiter = _DELIMITERS.get(delimiter, str(delimiter))
            is_sign = len(delimiter) == 1 or delimiter == "::"
            if not is_sign or not delimiter.isascii() or delimiter in '"\r\n':
                raise InputError(
                    f"--delimiter is comma, semicolon, tab, bar, space or one character, "
                    f"not {delimiter!r}."
                )
        if given.get("date_order") not in (None, *DATE_ORDERS):
            raise InputError(f"--date-order is dmy, mdy or ymd, not {given['date_order']!r}.")
        if given.get("decimal") not in _DECIMALS:
            raise InputError(f"--decimal is point or comma, not {given['decimal']!r}.")
        given["decimal"] = _DECIMALS[given.get("decimal")]
        if (separator := given.get("list_separator")) is not None:
            given["list_separator"] = _DELIMITERS.get(separator, str(separator)) or NO_LISTS
        if given.get("time_unit") not in (None, "steps", "dates"):
            raise InputError(f"time_unit is steps or dates, not {given['time_unit']!r}.")
        return cls(**given)

    def given_for_columns(self) -> list[str]:
        """The flags in use that name columns."""
        names = [name for name in _KEY_COLUMNS + KINDS if getattr(self, name)]
        names = ["read_as"] if self.saved else names
        return [f"--{name.replace('_', '-')}" for name in names]
