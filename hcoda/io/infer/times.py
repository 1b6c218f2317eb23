"""Finds the column that says when each row happened, and reads it."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.errors import InputError, fixed_by
from hcoda.graph.pairs import pair_keys
from hcoda.graph.rows import CLOCK, DATES, DAY, HOUR, STEPS, time_text
from hcoda.io.cells import datetimes
from hcoda.io.cells.labels import arrow_texts, as_text, distinct, sample
from hcoda.io.cells.numerals import MISSING, is_numeral
from hcoda.io.choices import Choices
from hcoda.io.faults import pass_over
from hcoda.io.infer import names
from hcoda.io.infer.calendar import calendar_in, seconds_of_calendar
from hcoda.io.infer.kinds import chosen_kinds
from hcoda.io.infer.numbers import NumberReader
from hcoda.io.infer.texts import are_dates, are_unix_times
from hcoda.io.table import Table
from hcoda.wording import counted, listed, shortened

_SEARCHED_COLUMNS = 50
# The least evidence of a column of dates.
_DATED = 3
# The day on which 1970 begins, in all spreadsheets but those that count from 1904.
_USUAL_EPOCH = 25_569
_CLOCK_ALONE = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?", re.IGNORECASE)
_NO_TIME = [*MISSING, "nat"]


class Times(NamedTuple):
    """`values` are instants. The wall clock is `offsets` ahead of them, where a zone is known."""

    values: np.ndarray
    offsets: np.ndarray | None
    unit: str
    columns: tuple[str, ...]


def read_times(
    table: Table, free: list[str], chosen: str | None, ends: np.ndarray, choices: Choices
) -> Times | None:
    columns = list(choices.saved_times) or _find(table, free, chosen, ends, choices)
    if not columns:
        return None
    is_chosen = bool(chosen or choices.saved_times)
    try:
        times = _of_columns(table, columns, choices)
    except _Unreadable as fault:
        if is_chosen:
            raise
        table.note(f"warning: rows have no time, since {fault.cause}")
        return None
    clock = times.values if times.offsets is None else times.values + times.offsets
    span = " to ".join(time_text(bound(clock), times.unit) for bound in (np.nanmin, np.nanmax))
    table.note(
        f"times are in {' and '.join(times.columns)}, from {span} "
        f"(see {table.flag('time_column')})."
    )
    for name in times.columns:
        table.decide(name, "time", "as asked, " * is_chosen + span)
    return times


def _find(
    table: Table, free: list[str], chosen: str | None, ends: np.ndarray, choices: Choices
) -> list[str]:
    """The column of the time or those of a date's parts, and then any of the time of day."""
    kinds = chosen_kinds(list(table.columns), choices)
    free = [name for name in free if name not in kinds][:_SEARCHED_COLUMNS]
    clocks = [name for name in free if _holds_clocks(table, name)]
    evidence = {name: _evidence(table, name, ends) for name in free if name not in clocks}
    if len(candidates := list(filter(evidence.get, evidence))) > 1:
        candidates = [each for each in candidates if _is_of_rows(table, each, ends)] or candidates
    name = max(candidates, key=evidence.__getitem__, default=None)
    parts = list(calendar_in(table, free).values())
    dated = [name] if name and evidence[name] >= _DATED else parts
    if chosen:
        return [*dated, chosen] if chosen in clocks else [chosen, *clocks[:1]]
    return [*(dated or filter(None, [name])), *clocks[:1]]


def _of_columns(table: Table, columns: list[str], choices: Choices) -> Times:
    if calendar := calendar_in(table, columns):
        used = list(calendar.values())
        seconds, offsets = seconds_of_calendar(table, calendar), None
        unit = _unit_of(seconds)
    else:
        used = [min(columns, key=lambda name: _holds_clocks(table, name))]
        seconds, offsets, unit = _read(table, used[0], choices)
    if unit == DATES and (clocks := [name for name in columns if name not in used]):
        of_day, offsets, _ = _read(table, clocks[0], choices)
        seconds, unit, used = seconds + of_day % DAY, CLOCK, [*used, clocks[0]]
    return Times(seconds if offsets is None else seconds - offsets, offsets, unit, tuple(used))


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
    # A small number called "time" may be a duration. Steps rise, or are whole and recur.
    is_whole = not (values % 1 != 0).any()
    if values.nunique() < 2 or not (is_whole or is_named):
        return 0
    numbers = pd.to_numeric(column.iloc[:100_000], errors="coerce").dropna()
    if len(numbers) >= 10 and numbers.is_monotonic_increasing:
        return 1
    has_repeats = not np.diff(np.sort(pair_keys(ends, int(ends.max()) + 1))).all()
    return int(has_repeats and is_named and is_whole)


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


def _read(table: Table, name: str, choices: Choices) -> tuple[np.ndarray, np.ndarray | None, str]:
    """The wall clock, how far it is ahead of UTC, and its unit."""
    column, texts, offsets = table.columns[name], _filled(table, name), None
    if column.dtype.kind == "M":
        is_zoned = getattr(column.dtype, "tz", None) is not None
        seconds = _seconds(column.dt.tz_localize(None) if is_zoned else column)
        if is_zoned:
            offsets = np.rint(np.nan_to_num(seconds - _seconds(column.dt.tz_convert(None))))
            offsets = offsets if offsets.any() else None
    elif 2 * sum(map(is_numeral, texts)) > len(texts):
        values = NumberReader(table, [name], choices).numbers(name, _remedy(table))
        if (found := _of_numbers(table, name, values, choices)) is None:
            return values, None, STEPS
        seconds = found
    else:
        seconds, offsets = _of_texts(table, name, choices)
    if np.isnan(seconds).all():
        raise _Unreadable(table, 0, name)
    return seconds, offsets, _unit_of(seconds)


def _seconds(column: pd.Series) -> np.ndarray:
    since = column - pd.Timestamp(0).as_unit("s")
    return since.dt.total_seconds().to_numpy(float, na_value=np.nan)


def _unit_of(seconds: np.ndarray) -> str:
    """Days may begin at another midnight than Greenwich's, and an hour earlier in summer."""
    of_day = np.unique(seconds[:100_000][~np.isnan(seconds[:100_000])] % DAY)
    has_clock = len(of_day) > 2 or (len(of_day) == 2 and np.ptp(of_day) not in (HOUR, DAY - HOUR))
    return CLOCK if has_clock or (len(seconds) < 10 and of_day.any()) else DATES


def _of_numbers(table: Table, name: str, values: np.ndarray, choices: Choices) -> np.ndarray | None:
    """Seconds since 1970, or None for plain steps."""
    seconds = None
    if choices.time_unit != "steps":
        is_date = names.is_date(name) or choices.time_unit == "dates"
        # Whole numbers are a spreadsheet's days only where something says so.
        may_be_days = is_date or np.nanmax(values % 1) or (table.epoch and not names.is_step(name))
        epoch = (table.epoch or _USUAL_EPOCH) if may_be_days else None
        seconds = datetimes.seconds_of_numbers(values, epoch, is_date)
    if seconds is None and choices.time_unit == "dates":
        raise _Unreadable(table, 0, name)
    table.layout["time_unit"] = "steps" if seconds is None else "dates"
    if seconds is not None and (n_strays := int(np.isnan(seconds).sum() - np.isnan(values).sum())):
        table.note(f"took {counted(n_strays, 'stray number')} in {name} as missing times.")
    return seconds


def _of_texts(table: Table, name: str, choices: Choices) -> tuple[np.ndarray, np.ndarray | None]:
    texts = pc.utf8_trim_whitespace(arrow_texts(table.columns[name]))
    # The words for a missing time are short, so a column of whole dates need not be searched.
    if pc.any(pc.less_equal(pc.binary_length(texts), max(map(len, _NO_TIME)))).as_py():
        is_missing = pc.is_in(pc.utf8_lower(texts), pa.array(_NO_TIME, texts.type))
        texts = pc.if_else(is_missing, None, texts)
    if any(map(datetimes.lacks_year, _filled(table, name)[:1])):
        table.note(f"{name} has no year, so {datetimes.YEAR_UNSAID} stands in and weekdays shift.")
    try:
        found = datetimes.seconds_of_texts(texts, choices.date_order)
    except datetimes.AmbiguousOrder as fault:
        error = table.error(
            f"in {texts[fault.row].as_py()!r} the day or the month may come first, or the year, "
            f"and no other cell tells. Say which with {table.flag('date_order')} dmy, mdy or ymd, "
            f"or {_remedy(table)}.",
            fault.row,
            name,
        )
        raise fixed_by(error, {"date_order": "dmy"}, {"date_order": "mdy"}) from None
    except datetimes.NoDatetime as fault:
        raise _Unreadable(table, fault.row, name) from None
    if (is_bad := np.isnan(found.seconds) & texts.is_valid().to_numpy(False)).any():
        what = f"took {name} as missing in {{}} where it is no date or time"
        pass_over(table, is_bad, what, _Unreadable(table, int(is_bad.argmax()), name), choices)
    if found.offsets is not None and np.ptp(found.offsets) > HOUR:
        table.note(f"{name} has several time zones. Hours count as each row's clock shows them.")
    if found.unknown_zones:
        table.note(f"warning: the zone {listed(found.unknown_zones)} is unknown, and taken as UTC.")
    table.layout["date_order"] = found.order or table.layout.get("date_order")
    return found.seconds, found.offsets


def _remedy(table: Table) -> str:
    return f"name the column after {table.flag('ignore')}"
