"""Finds the column that says when each row happened, and reads it."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.errors import InputError
from hcoda.parts.pairs import pair_keys
from hcoda.parts.rows import CLOCK, DATES, DAY, STEPS, time_text
from hcoda.reading.cells import moments
from hcoda.reading.cells.labels import arrow_texts, as_text, distinct, sample
from hcoda.reading.cells.numerals import MISSING, is_numeral
from hcoda.reading.choices import Choices
from hcoda.reading.columns import names
from hcoda.reading.columns.kinds import chosen_kinds, why_no_amounts
from hcoda.reading.columns.numbers import NumberReader
from hcoda.reading.columns.texts import are_dates, are_unix_times
from hcoda.reading.table import Table
from hcoda.wording import counted, shortened

_SEARCHED_COLUMNS = 50
# The least evidence of a column of dates.
_DATED = 3
_FEW = 0.05
_ZONE = re.compile(r":\d\d(?:\.\d+)? ?(?:Z|([+-]\d\d)(?::?\d\d)?)$")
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
    if len(candidates := list(filter(evidence.get, evidence))) > 1:
        candidates = [each for each in candidates if _is_of_rows(table, each, ends)] or candidates
    name = max(candidates, key=evidence.__getitem__, default=None)
    if chosen in clocks and name and evidence[name] >= _DATED:
        clocks = [chosen]
    else:
        name = chosen or name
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
        self.cause = f"{cell!r} in {name}, {table.place(row)}, is no date or time. Correct it."
        problem = f"{cell!r} is no date or time. Correct or empty the cell."
        if cell.strip().lower() in MISSING or not cell:
            self.cause, problem = f"{name} is empty.", "the column holds no time. Choose another."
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
        return _DATED + is_named
    if names.is_identifier(name) or names.is_duration(name) or not (texts := _filled(table, name)):
        return 0
    if 2 * sum(map(is_numeral, texts)) < len(texts):
        is_date = are_dates(texts) and not all(map(_CLOCK_ALONE.fullmatch, texts))
        return (_DATED + is_named) * (is_date or (is_named and are_dates(texts, any_language=True)))
    if names.is_step(name):
        return 2 + are_unix_times(texts)
    if not (is_named or names.is_period(name) or re.fullmatch(r"column\d+", name)):
        return 0
    values = pd.to_numeric(pd.Series([text.replace(",", ".") for text in texts]), errors="coerce")
    if is_named and values.quantile(0.1, "nearest") > 10_000:
        return _DATED
    # A small number called "time" may be a duration. Steps are whole, and rise or recur.
    if (values % 1 != 0).any() or values.nunique() < 2:
        return 0
    numbers = pd.to_numeric(column.iloc[:100_000], errors="coerce")
    if len(numbers) >= 10 and numbers.is_monotonic_increasing:
        return 1
    has_repeats = not np.diff(np.sort(pair_keys(ends, int(ends.max()) + 1))).all()
    return int(has_repeats and is_named)


def _is_of_rows(table: Table, name: str, ends: np.ndarray) -> bool:
    """A date that is always the same for one end, such as its birth, is not when a row happened."""
    codes = distinct(table.columns[name].iloc[:20_000])[0]
    for nodes in ends[: len(codes)].T:
        count = len(np.unique(nodes))
        if (
            2 * count <= len(codes)
            and len(np.unique(nodes.astype(np.int64) * len(codes) + codes)) == count
        ):
            return False
    return True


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
        if n_strays := int(np.isnan(seconds).sum() - np.isnan(values).sum()):
            table.note(f"took {counted(n_strays, 'stray number')} in {name} as missing times.")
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
    # A few cells with no digit, such as "unknown", are missing too.
    is_word = pc.and_not(pc.invert(pc.match_substring_regex(texts, r"\d")), is_missing)
    if 0 < (n_words := pc.sum(is_word).as_py() or 0) <= _FEW * len(texts):
        table.note(f"took {counted(n_words, 'word')} in {name} as missing times.")
        is_missing = pc.or_(is_missing, is_word)
    _note_zones(table, name, texts)
    if any(map(moments.lacks_year, _filled(table, name)[:1])):
        table.note(f"{name} has no year, so {moments.YEAR_UNSAID} stands in and weekdays shift.")
    try:
        return moments.seconds_of_texts(pc.if_else(is_missing, None, texts), choices.date_order)
    except moments.AmbiguousOrder as fault:
        raise table.error(
            f"in {texts[fault.row].as_py()!r} the day or the month may come first, or the year, "
            f"and no other cell tells. Say which with {table.flag('date_order')} dmy, mdy or ymd, "
            f"or {_remedy(table)}.",
            fault.row,
            name,
        ) from None
    except moments.NoMoment as fault:
        raise _Unreadable(table, fault.row, name) from None


def _note_zones(table: Table, name: str, texts: Any) -> None:
    some = texts.take(np.arange(0, len(texts), len(texts) // 1000 + 1)).drop_null().to_pylist()
    offsets = [int(found[1] or 0) for found in map(_ZONE.search, some) if found]
    if offsets and max(offsets) - min(offsets) > 1:
        table.note(f"{name} has several time zones; each time is taken as its clock shows it.")


def _remedy(table: Table) -> str:
    return f"name the column after {table.flag('ignore')}"
