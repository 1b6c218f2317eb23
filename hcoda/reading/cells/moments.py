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
    r"\s*(?:z\b|uhr|utc|gmt|[a-z]{1,3}[sde]t\b)?\s*(?:[+-]\d\d?(?::?\d\d)?)?(?P<after>.*)$"
)
# Other spellings of a time, and how each becomes one that `_CLOCK` reads.
_RESPELLINGS = {
    r"(\d{4}):(\d\d:\d\d:)": r"\1 \2",  # Apache's
    r"^(\d{8})[T _](\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",
    r"^(\d{8})[T _](\d\d)(\d\d)": r"\1 \2:\3",
    r"(\d) ?h ?(\d\d)": r"\1:\2",
    r"(\d\d,? +(?:kl\.? |klo )?\d\d?)\.(\d\d)\.(\d\d)(\D|$)": r"\1:\2:\3\4",
    r"(\d\d,? +(?:kl\.? |klo )?\d\d?)\.(\d\d)( |$)": r"\1:\2\3",
    r"(?:午前|上午|오전) ?([\d:]+)": r" \1 am",
    r"(?:午後|下午|오후) ?([\d:]+)": r" \1 pm",
}
# A few stray numbers do not decide what the rest are.
_BULK = (0.05, 0.95)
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
# A system log leaves out the year. This one has every day.
YEAR_UNSAID = "1972"
_EPOCH = date(1970, 1, 1).toordinal()


class NoMoment(Exception):
    """A cell, at `row`, is no date or time."""

    def __init__(self, row: int) -> None:
        self.row = row


class AmbiguousOrder(NoMoment):
    """No cell shows whether the day, the month or the year comes first."""


def seconds_of_texts(texts: Any, order: str | None) -> np.ndarray:
    """`texts` is an Arrow array, null where missing. A time zone is dropped: the time of day
    counts as it is written. A time with no date falls on the first day of 1970."""
    with suppress(pa.ArrowInvalid):
        zoneless = pc.utf8_rtrim(texts, "Z")
        return _floats(zoneless.cast(pa.timestamp("us")).cast(pa.int64())) / 1e6
    texts = pc.replace_substring_regex(texts, "[\xa0\u202f]", " ")
    some = texts.take(np.arange(0, len(texts), len(texts) // 5000 + 1))
    for spelling, usual in _RESPELLINGS.items():
        if pc.any(pc.match_substring_regex(some, spelling)).as_py():
            texts = pc.replace_substring_regex(texts, spelling, usual)
    before, hour, minute, second, half, after = pc.extract_regex(texts, _CLOCK).flatten()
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
    """Digits such as 20240131, Unix times, or a spreadsheet's days. None for plain steps.
    A stray number that is not of the rest's kind, such as 0, becomes NaN."""
    some = values[~np.isnan(values)]
    low, high = np.quantile(some[:: len(some) // 100_000 + 1], _BULK, method="nearest")

    def within(least: float, most: float) -> np.ndarray | None:
        is_kind = least <= low and high < most
        return np.where((least <= values) & (values < most), values, np.nan) if is_kind else None

    for digits in (0, 4, 6):
        if (found := within(1900_01_01 * 10**digits, 2100_00_00 * 10**digits)) is not None:
            with suppress(ValueError):
                return _of_digits(found, digits)
    for unit in (1, 1e3, 1e6, 1e9):
        if (found := within(1e8 * unit, 4.2e9 * unit)) is not None:
            return found / unit
    # From 1954 to 2050. Seconds of the day go beyond.
    if may_be_serial and (found := within(20_000, 55_000)) is not None:
        return np.rint((found - 25_569) * DAY)
    return None


def lacks_year(text: str) -> bool:
    return bool(re.fullmatch(r"\s*[A-Za-z]{3} +\d\d?( +[\d:.]*)? *", text) and _month_in(text))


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
    # A short year may come first: where nothing else fits, or the dates then lie far closer.
    if not order and None not in (days := [_day(text, "ymd") for text in texts]):
        is_closer = not sound or 3 * np.ptp(np.array(days)) < np.ptp(np.array(sound[0]))
        sound += [days] * bool(is_closer)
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
    if re.search(r"\d\W?[WQ]\d|^\s*[WQ]\d", text, re.IGNORECASE):
        return _start_of_period(text)
    if lacks_year(text):
        numbers.append(YEAR_UNSAID)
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


def _start_of_period(text: str) -> int | None:
    """Of a week or a quarter, such as 2024-W05 or Q3 2024."""
    year, period = re.search(r"\d{4}", text), re.search(r"([WQ])(\d\d?)(?:-(\d))?\b", text.upper())
    with suppress(ValueError):
        if year and period and period[1] == "Q":
            return date(int(year[0]), 3 * int(period[2]) - 2, 1).toordinal() - _EPOCH
        if year and period:
            day = date.fromisocalendar(int(year[0]), int(period[2]), int(period[3] or 1))
            return day.toordinal() - _EPOCH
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
