"""Dates and times of day, as people write them, to seconds since 1970."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.graph.rows import DAY, HOUR

# Hours ahead of UTC. Where a name has several meanings, this is the one of most logs.
ZONES = {
    **dict.fromkeys(("", "z", "uhr", "utc", "ut", "gmt", "wet"), 0.0),
    **{"bst": 1, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "sast": 2},
    **{"eest": 3, "msk": 3, "ist": 5.5, "hkt": 8, "sgt": 8, "awst": 8, "jst": 9, "kst": 9},
    **{"aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10, "akst": -9, "akdt": -8},
    **{"pst": -8, "pdt": -7, "mst": -7, "mdt": -6, "cst": -6, "cdt": -5, "est": -5, "edt": -4},
    **{"ast": -4, "adt": -3, "brt": -3},
}
_CLOCK = (
    r"(?i)^(?P<before>.*?(?:^|\D))(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    rf"\s*(?:(?P<zone>{'|'.join(filter(None, ZONES))}|[a-z]{{1,3}}[sde]t)\b)?"
    r"\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?(?P<after>.*)$"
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


class NoDatetime(Exception):
    """A cell, at `row`, is no date or time."""

    def __init__(self, row: int) -> None:
        self.row = row


class AmbiguousOrder(NoDatetime):
    """No cell shows whether the day, the month or the year comes first."""


class Moments(NamedTuple):
    """
    Attributes
    ----------
    seconds : since 1970 as the wall clock shows them, NaN where a cell is missing or no time
    offsets : how far that clock is ahead of UTC, where any is
    order, unknown_zones : how days and months were told apart, and names of zones taken as UTC
    """

    seconds: np.ndarray
    offsets: np.ndarray | None = None
    order: str | None = None
    unknown_zones: tuple[str, ...] = ()


def seconds_of_texts(texts: Any, order: str | None) -> Moments:
    """`texts` is an Arrow array, null where missing. A time with no date is on 1970's first day."""
    with suppress(pa.ArrowInvalid):
        zoneless = pc.utf8_rtrim(texts, "Z")
        return Moments(_floats(zoneless.cast(pa.timestamp("us")).cast(pa.int64())) / 1e6)
    texts = pc.replace_substring_regex(texts, "[\xa0\u202f]", " ")
    some = texts.take(np.arange(0, len(texts), len(texts) // 5000 + 1))
    for spelling, usual in _RESPELLINGS.items():
        if pc.any(pc.match_substring_regex(some, spelling)).as_py():
            texts = pc.replace_substring_regex(texts, spelling, usual)
    before, hour, minute, second, half, zone, offset, after = pc.extract_regex(
        texts, _CLOCK
    ).flatten()
    space = pa.scalar(" ", before.type)
    dates = pc.coalesce(
        pc.binary_join_element_wise(before, after, space), texts
    ).dictionary_encode()
    codes = dates.indices.fill_null(-1).to_numpy()
    distinct_days, order = _days(dates.dictionary.to_pylist(), order, codes)
    days = np.append(distinct_days, np.nan)[codes]

    hours, minutes, seconds = (_by_value(part, _number) for part in (hour, minute, second))
    halves = _by_value(half, lambda text: "-ap".index(text.lower() or "-"))
    days[(hours > np.where(halves, 12, 24)) | (minutes > 59) | (seconds >= 61)] = np.nan
    hours = np.where(halves, hours % 12 + 12 * (halves == 2), hours)
    offsets = _by_value(offset, _offset)
    named = _by_value(zone, lambda name: ZONES.get(name.lower(), 0) * HOUR)
    offsets = np.where(np.isnan(offsets), named, offsets)
    unknown = tuple(
        name for name in pc.unique(zone).to_pylist() if (name or "").lower() not in ZONES
    )
    clock = days * DAY + hours * HOUR + minutes * 60 + seconds
    return Moments(clock, offsets if offsets.any() else None, order, unknown)


def seconds_of_numbers(values: np.ndarray, epoch: int | None, is_date: bool) -> np.ndarray | None:
    """Digits such as 20240131, Unix times, or a spreadsheet's days. None for plain steps.

    Days need an `epoch`, which is the number of 1970's first. Unless the column `is_date`, they
    must be of this century. A stray number that is not of the rest's kind becomes NaN.
    """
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
    # From 1954 or 2000 to 2050. Seconds since a start pass through these numbers too.
    first, last = (20_000 if is_date else 36_526), 55_000
    if epoch is not None and (found := within(first, last)) is not None:
        return np.rint((found - epoch) * DAY)
    return None


def _offset(text: str) -> float:
    """Of +05:30, -0800 or +2, in seconds."""
    if not text:
        return np.nan
    digits = text[1:].replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    return int(f"{text[0]}1") * (int(hours) * HOUR + int(minutes) * 60)


def lacks_year(text: str) -> bool:
    return bool(re.fullmatch(r"\s*[A-Za-z]{3} +\d\d?( +[\d:.]*)? *", text) and month_in(text))


def _of_digits(values: np.ndarray, clock_digits: int) -> np.ndarray:
    days, clock = np.divmod(np.where(np.isnan(values), np.nanmin(values), values), 10**clock_digits)
    distinct, places = np.unique(days.astype(int), return_inverse=True)
    ordinals = [date(day // 10_000, day // 100 % 100, day % 100).toordinal() for day in distinct]
    clock *= 10 ** (6 - clock_digits)
    seconds = clock // 10_000 * HOUR + clock // 100 % 100 * 60 + clock % 100
    return (np.array(ordinals)[places] - _EPOCH) * DAY + seconds + 0 * values


def _days(texts: list[str], order: str | None, codes: np.ndarray) -> tuple[np.ndarray, str | None]:
    """In the order that fits most of them, and that order if it matters. NaN where it fits none."""

    def read(order: str) -> np.ndarray:
        return np.array([_day(text, order) for text in texts], float)

    def row_of(is_meant: np.ndarray) -> int:
        return int((codes == is_meant.argmax()).argmax())

    orders = [order] if order else ["dmy", "mdy"]
    if not order and any(re.match(r"\s*\d\d?\. ?\d\d?\.", text) for text in texts):
        orders.pop()  # nobody writes the month first with dots
    readings = {each: read(each) for each in orders}
    by_year = readings.get("ymd") if order else read("ymd")
    faults = {each: np.isnan(days).sum() for each, days in readings.items()}
    sound = [each for each in readings if faults[each] == min(faults.values())]
    # A short year may come first: where nothing else fits, or the dates then lie far closer.
    if not order and by_year is not None and not np.isnan(by_year).any():
        readings["ymd"] = by_year
        if faults[sound[0]]:
            sound = ["ymd"]
        elif 3 * np.ptp(by_year) < np.ptp(readings[sound[0]]):
            sound.append("ymd")
    days, other = readings[sound[0]], readings[sound[-1]]
    if 2 * np.isnan(days).sum() > len(days):
        raise NoDatetime(row_of(np.isnan(days)))
    if (differs := np.nan_to_num(days) != np.nan_to_num(other)).any():
        raise AmbiguousOrder(row_of(differs))
    return days, sound[0] if len(sound) == 1 else None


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
    month = month_in(text) if len(numbers) == 2 else None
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


def month_in(text: str) -> int | None:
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
