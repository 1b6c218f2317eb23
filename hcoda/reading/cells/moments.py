"""Dates and times of day, as people write them, to seconds since 1970."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.parts.rows import DAY, HOUR

_CLOCK = (
    r"(?i)^(?P<before>.*?(?:^|\D))(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?:z\b|uhr|utc|gmt|[a-z]{1,3}[sde]t\b)?\s*(?:[+-]\d\d(?::?\d\d)?)?(?P<after>.*)$"
)
# A log of the Apache kind has a colon between its date and its time.
_COLON_AFTER_YEAR = r"(\d{4}):(\d\d:\d\d:)"
# How each month begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_EPOCH = date(1970, 1, 1).toordinal()


class NoMoment(Exception):
    """A cell, at `row`, is no date or time."""

    def __init__(self, row: int) -> None:
        self.row = row


class AmbiguousOrder(NoMoment):
    """No cell shows whether the day or the month comes first."""


def seconds_of_texts(texts: Any, order: str | None) -> np.ndarray:
    """`texts` is an Arrow array, null where missing. A time zone is dropped: the time of day
    counts as it is written. A time with no date falls on the first day of 1970."""
    with suppress(pa.ArrowInvalid):
        zoneless = pc.utf8_rtrim(texts, "Z")
        return _floats(zoneless.cast(pa.timestamp("us")).cast(pa.int64())) / 1e6
    texts = pc.replace_substring_regex(texts, "[\xa0\u202f]", " ")
    parts = pc.extract_regex(pc.replace_substring_regex(texts, _COLON_AFTER_YEAR, r"\1 \2"), _CLOCK)
    before, hour, minute, second, half, after = parts.flatten()
    space = pa.scalar(" ", before.type)
    dates = pc.coalesce(
        pc.binary_join_element_wise(before, after, space), texts
    ).dictionary_encode()
    codes = dates.indices.fill_null(-1).to_numpy()
    days = np.append(_days(dates.dictionary.to_pylist(), order, codes), np.nan)[codes]

    hours, minutes, seconds = (_by_value(part, _number) for part in (hour, minute, second))
    halves = _by_value(half, lambda text: "-ap".index(text.lower() or "-"))
    if (wrong := (hours > np.where(halves, 12, 24)) | (minutes > 59) | (seconds >= 61)).any():
        raise NoMoment(int(wrong.argmax()))
    hours = np.where(halves, hours % 12 + 12 * (halves == 2), hours)
    return days * DAY + hours * HOUR + minutes * 60 + seconds


def seconds_of_numbers(values: np.ndarray, may_be_serial: bool) -> np.ndarray | None:
    """Digits such as 20240131, Unix times, or a spreadsheet's days. None for plain steps."""
    lowest, highest = np.nanmin(values), np.nanmax(values)
    for clock_digits in (0, 4, 6):
        if 1900_01_01 <= lowest / 10**clock_digits <= highest / 10**clock_digits < 2100_00_00:
            with suppress(ValueError):
                return _of_digits(values, clock_digits)
    for unit in (1, 1e3, 1e6, 1e9):
        # A few zeros or early times do not make the rest steps.
        if highest / unit < 4.2e9 and np.nanquantile(values[:100_000], 0.05) / unit > 1e8:
            return values / unit
    if may_be_serial and 20_000 < lowest <= highest < 80_000:
        return np.rint((values - 25_569) * DAY)
    return None


def _of_digits(values: np.ndarray, clock_digits: int) -> np.ndarray:
    days, clock = np.divmod(np.where(np.isnan(values), np.nanmin(values), values), 10**clock_digits)
    distinct, places = np.unique(days.astype(int), return_inverse=True)
    ordinals = [date(day // 10_000, day // 100 % 100, day % 100).toordinal() for day in distinct]
    clock *= 10 ** (6 - clock_digits)
    seconds = clock // 10_000 * HOUR + clock // 100 % 100 * 60 + clock % 100
    return (np.array(ordinals)[places] - _EPOCH) * DAY + seconds + 0 * values


def _days(texts: list[str], order: str | None, codes: np.ndarray) -> list[float]:
    def row_of(place: int) -> int:
        return int((codes == place).argmax())

    orders = [order] if order else ["dmy", "mdy"]
    if not order and any(re.match(r"\s*\d\d?\. ?\d\d?\.", text) for text in texts):
        orders.pop()  # nobody writes the month first with dots
    readings = [[_day(text, each) for text in texts] for each in orders]
    sound = [days for days in readings if None not in days]
    if not sound:
        raise NoMoment(row_of(min(readings, key=lambda days: days.count(None)).index(None)))
    for place, (one, other) in enumerate(zip(sound[0], sound[-1], strict=True)):
        if one != other:
            raise AmbiguousOrder(row_of(place))
    return [float(day or 0) for day in sound[0]]


def _day(text: str, order: str) -> int | None:
    numbers = re.findall(r"\d+", text)
    if not text.strip():
        return 0
    if len(numbers) == 1 and len(digits := numbers[0]) == 8:
        numbers = [digits[:4], digits[4:6], digits[6:]]
    month = _month_in(text) if len(numbers) == 2 else None
    if len(numbers) == 2 and (month or len(numbers[0]) == 4):
        order = ("yd" if len(numbers[0]) == 4 else "dy") if month else "ym"
    elif len(numbers) != 3:
        return None
    elif len(numbers[0]) == 4:
        order = "ymd"
    found = {"m": month or 0, "d": 1} | dict(zip(order, map(int, numbers), strict=True))
    century = 0 if found["y"] > 99 else 2000 if found["y"] < 69 else 1900
    try:
        return date(century + found["y"], found["m"], found["d"]).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return None


def _month_in(text: str) -> int | None:
    """The last word that may be one, since a weekday such as "mardi" comes first."""
    plain = unicodedata.normalize("NFD", text).encode("ascii", "ignore").decode().lower()
    for word in reversed(re.findall(r"[a-z]{3,}", plain)):
        for month, openings in enumerate(_MONTHS, 1):
            if word.startswith(tuple(openings.split())):
                return month
    return None


def _number(text: str) -> float:
    return float(text.replace(",", ".") or 0)


def _by_value(texts: Any, convert: Any) -> np.ndarray:
    coded = texts.fill_null("").dictionary_encode()
    return np.array(list(map(convert, coded.dictionary.to_pylist())))[coded.indices.to_numpy()]


def _floats(numbers: Any) -> np.ndarray:
    return np.asarray(numbers.to_numpy(zero_copy_only=False), float)
