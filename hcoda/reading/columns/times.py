"""Finds the column that says when each row happened, and reads it."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.errors import InputError
from hcoda.parts.pairs import pair_keys
from hcoda.parts.rows import CLOCK, DATES, DAY, STEPS, time_text
from hcoda.reading.cells import moments
from hcoda.reading.cells.labels import arrow_texts, as_text, sample
from hcoda.reading.cells.numerals import MISSING, is_numeral
from hcoda.reading.choices import Choices
from hcoda.reading.columns import names
from hcoda.reading.columns.kinds import chosen_kinds, why_no_amounts
from hcoda.reading.columns.numbers import NumberReader
from hcoda.reading.columns.texts import are_dates, are_unix_times
from hcoda.reading.table import Table
from hcoda.wording import shortened

_SEARCHED_COLUMNS = 50
_CLOCK_ALONE = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?", re.IGNORECASE)


class Times(NamedTuple):
    """`spent` are the columns that are no data besides. Plain steps may be, to other methods."""

    values: np.ndarray
    unit: str
    column: str
    spent: tuple[str, ...]


def read_times(
    table: Table, free: list[str], chosen: str | None, ends: np.ndarray, choices: Choices
) -> Times | None:
    kinds = chosen_kinds(list(table.columns), choices)
    free = [name for name in free if name not in kinds][:_SEARCHED_COLUMNS]
    clocks = [name for name in free if _holds_clocks(table, name)]
    evidence = {name: _evidence(table, name, ends) for name in free if name not in clocks}
    name = chosen or max(filter(evidence.get, evidence), key=evidence.__getitem__, default=None)
    if (name := name or next(iter(clocks), None)) is None:
        return None
    try:
        times = _read(table, name, choices)
        if times.unit == DATES and clocks and name not in clocks:
            values = times.values + _read(table, clocks[0], choices).values % DAY
            times = Times(values, CLOCK, name, (name, clocks[0]))
    except _Unreadable as fault:
        if chosen:
            raise
        table.note(f"warning: rows have no time, since {fault.cause}")
        return None
    span = (time_text(bound(times.values), times.unit) for bound in (np.nanmin, np.nanmax))
    table.note(
        f"times are in {' and '.join(times.spent or [name])}, from {' to '.join(span)} "
        f"(see {table.flag('time_column')})."
    )
    return times._replace(spent=(name,)) if chosen and not times.spent else times


class _Unreadable(InputError):
    def __init__(self, table: Table, row: int, name: str) -> None:
        cell = shortened(as_text(table.columns[name].iloc[row]))
        self.cause = f"{cell!r} in {name}, {table.place(row)}, is no date or time."
        problem = f"{cell!r} is no date or time. Correct or empty the cell."
        super().__init__(str(table.error(problem, row, name)))


def _filled(table: Table, name: str) -> list[str]:
    return [text for text in sample(table.columns[name], 200) if text.lower() not in MISSING]


def _holds_clocks(table: Table, name: str) -> bool:
    if table.columns[name].dtype.kind != "O" or names.is_duration(name):
        return False
    texts = _filled(table, name)
    return names.is_time(name) and bool(texts) and all(map(_CLOCK_ALONE.fullmatch, texts))


def _evidence(table: Table, name: str, ends: np.ndarray) -> int:
    """0 for a column that is no time. Among equals the first is taken."""
    column, is_named = table.columns[name], names.is_time(name)
    if column.dtype.kind == "M":
        return 3 + is_named
    if names.is_identifier(name) or names.is_duration(name) or not (texts := _filled(table, name)):
        return 0
    if 2 * sum(map(is_numeral, texts)) < len(texts):
        is_date = are_dates(texts) and not all(map(_CLOCK_ALONE.fullmatch, texts))
        return (3 + is_named) * (is_date or (is_named and are_dates(texts, any_language=True)))
    if names.is_step(name):
        return 2 + are_unix_times(texts)
    if not (is_named or names.is_period(name) or re.fullmatch(r"column\d+", name)):
        return 0
    values = pd.to_numeric(pd.Series([text.replace(",", ".") for text in texts]), errors="coerce")
    if is_named and values.min() > 10_000:
        return 3
    # A small number called "time" may be a duration. Steps are whole, and rise or recur.
    if (values % 1 != 0).any() or values.nunique() < 2:
        return 0
    numbers = pd.to_numeric(column.iloc[:100_000], errors="coerce")
    if len(numbers) >= 10 and numbers.is_monotonic_increasing:
        return 1
    has_repeats = not np.diff(np.sort(pair_keys(ends, int(ends.max()) + 1))).all()
    return int(has_repeats and is_named)


def _read(table: Table, name: str, choices: Choices) -> Times:
    column, is_data = table.columns[name], False
    texts = _filled(table, name)
    if column.dtype.kind == "M":
        wall = column.dt.tz_localize(None) if getattr(column.dtype, "tz", None) else column
        seconds = (
            (wall - pd.Timestamp(0).as_unit("s"))
            .dt.total_seconds()
            .to_numpy(float, na_value=np.nan)
        )
    elif 2 * sum(map(is_numeral, texts)) > len(texts):
        values = NumberReader(table, [name], choices).numbers(name, _remedy(table))
        is_data = why_no_amounts(name, values[~np.isnan(values)]) is None
        may_be_serial = not names.is_step(name) or bool(np.nanmax(values % 1))
        if (found := moments.seconds_of_numbers(values, may_be_serial)) is None:
            return Times(values, STEPS, name, () if is_data else (name,))
        seconds = found
    else:
        seconds = _of_texts(table, name, choices)
    if np.isnan(seconds).all():
        raise _Unreadable(table, 0, name)
    # Days may begin at another midnight than Greenwich's, and at another one in summer.
    has_clock = len(np.unique(seconds[:100_000][~np.isnan(seconds[:100_000])] % DAY)) > 2
    has_clock |= len(seconds) < 10 and bool(np.nanmax(seconds % DAY))
    return Times(seconds, CLOCK if has_clock else DATES, name, () if is_data else (name,))


def _of_texts(table: Table, name: str, choices: Choices) -> np.ndarray:
    texts = pc.utf8_trim_whitespace(arrow_texts(table.columns[name]))
    is_missing = pc.is_in(pc.utf8_lower(texts), pa.array([*MISSING, "nat"], texts.type))
    try:
        return moments.seconds_of_texts(pc.if_else(is_missing, None, texts), choices.date_order)
    except moments.AmbiguousOrder as fault:
        raise table.error(
            f"in {texts[fault.row].as_py()!r} the day or the month may come first, and no other "
            f"cell tells. Say which with {table.flag('date_order')} dmy or mdy, "
            f"or {_remedy(table)}.",
            fault.row,
            name,
        ) from None
    except moments.NoMoment as fault:
        raise _Unreadable(table, fault.row, name) from None


def _remedy(table: Table) -> str:
    return f"name the column after {table.flag('ignore')}"
