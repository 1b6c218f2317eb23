"""A date that is given in parts: columns of the year, the month, the day, and perhaps the hour."""

import numpy as np
import pandas as pd

from hcoda.io.cells.datetimes import month_in
from hcoda.io.cells.labels import distinct_texts
from hcoda.io.infer import names
from hcoda.io.table import Table
from hcoda.wording import counted

# Each part's names, and its least and greatest value.
_PARTS = {
    "year": (("year", "yr", "yyyy", "jahr"), 1000, 2200),
    "month": (("month", "mon", "mm", "monat"), 1, 12),
    "day": (("day", "dayofmonth", "dd", "tag"), 1, 31),
    "hour": (("hour", "hr", "hh", "stunde"), 0, 24),
    "minute": (("minute",), 0, 59),
    "second": (("second",), 0, 60),
}
_SAMPLE = 1000


def calendar_in(table: Table, columns: list[str]) -> dict[str, str]:
    """The column of each part; empty unless there are those of a whole date."""
    found = {}
    for part, (titles, least, most) in _PARTS.items():
        if not (name := names.first_of(titles, columns)):
            break
        values = _numbers(table.columns[name].iloc[:_SAMPLE])
        if np.mean((least <= values) & (values <= most)) <= 0.5:
            break
        found[part] = name
    return found if "day" in found else {}


def seconds_of_calendar(table: Table, calendar: dict[str, str]) -> np.ndarray:
    parts = pd.DataFrame({part: _numbers(table.columns[name]) for part, name in calendar.items()})
    moments = pd.to_datetime(parts, errors="coerce")
    seconds = (moments - pd.Timestamp(0)).dt.total_seconds().to_numpy(float, na_value=np.nan)
    if len(rows := np.flatnonzero(np.isnan(seconds))):
        table.note(
            f"warning: {counted(len(rows), 'row')} with no date, from {table.place(rows[0])}."
        )
    return seconds


def _numbers(column: pd.Series) -> np.ndarray:
    """A month may be a word."""
    codes, texts = distinct_texts(column, trim=True)
    cells = pd.Series([month_in(text) or text for text in texts], dtype=object)
    return pd.to_numeric(cells, errors="coerce").to_numpy(float)[codes]
