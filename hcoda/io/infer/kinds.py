"""Sorts a table's attribute columns into measurements, counts, categories and ignored ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hcoda.errors import InputError
from hcoda.graph.attributes import Attributes, seal
from hcoda.io.cells.numerals import has_fractions
from hcoda.io.choices import KINDS, Choices
from hcoda.io.infer import names
from hcoda.io.infer.codes import why_a_code
from hcoda.io.infer.counts import WIDE, are_codes, count_columns
from hcoda.io.infer.numbers import NumberReader
from hcoda.io.infer.texts import (
    Category,
    are_dates,
    as_category,
    why_unusable,
    with_rare_levels_joined,
    without_case,
)
from hcoda.io.table import Table
from hcoda.wording import counted, listed

# A day in a spreadsheet's calendar is above this from 1927 on, as are 20240131 and Unix times.
_SMALLEST_DATE = 10_000
# Unix times, and the numbers of phones, cards and accounts, are at least this long.
_SMALLEST_SERIAL = 1e9
_ROWS_FOR_A_PATTERN = 10


def chosen_kinds(columns: Sequence[str], choices: Choices) -> dict[str, str]:
    """The kind that the user gave to each column. A name outranks a pattern, and both outrank
    a saved reading."""
    kinds = {name: choices.saved_kinds[name] for name in columns if name in choices.saved_kinds}
    for exact in (False, True):
        given: dict[str, str] = {}
        for kind in KINDS:
            for pattern in getattr(choices, kind):
                if exact == (pattern in columns or not {"*", "?"} & set(pattern)):
                    for name in names.matching(pattern, columns):
                        if given.setdefault(name, kind) != kind:
                            raise InputError(
                                f"The column {name!r} is under both {given[name]} and {kind}. "
                                "Choose one."
                            )
        kinds |= given
    return kinds


def check_chosen_columns(tables: Sequence[Table], choices: Choices) -> None:
    columns = [name for table in tables for name in table.columns]
    for kind in KINDS:
        for pattern in getattr(choices, kind):
            if not names.matching(pattern, columns):
                raise InputError(
                    f"{tables[0].flag(kind)} names {pattern!r}, which is no column of "
                    f"{' or '.join(table.origin for table in tables)}. "
                    f"The columns are {listed(columns, 20)}."
                )


@dataclass
class _Sorted:
    numbers: dict[str, np.ndarray] = field(default_factory=dict)
    categories: dict[str, Category] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)


def attributes_of(
    table: Table, columns: Sequence[str], choices: Choices, reader: NumberReader | None = None
) -> Attributes:
    """The given columns as attributes. The table's notes say what became of each."""
    kinds = chosen_kinds(columns, choices)
    reader = reader or number_reader(table, columns, choices)
    found = _Sorted()
    for name in columns:
        _sort(name, kinds.get(name), table, reader, found, is_wide=len(columns) > WIDE)
        if name in choices.saved_kinds and choices.saved_kinds[name] == kinds[name]:
            _check_as_saved(name, kinds[name], table, found, choices)
    undecided = {name: values for name, values in found.numbers.items() if name not in kinds}
    counts = count_columns(undecided) | {name for name, kind in kinds.items() if kind == "counts"}
    for name, values in undecided.items():
        if name not in counts and (
            _is_indicator(values) or (len(counts) >= WIDE and are_codes(values))
        ):
            found.categories[name] = as_category(pd.Series(found.numbers.pop(name)))
            found.reasons[name] = "0 and 1" if _is_indicator(values) else "a class beside counts"
    measurements = {name: values for name, values in found.numbers.items() if name not in counts}
    amounts = {name: values for name, values in found.numbers.items() if name in counts}
    for name, values in amounts.items():
        if (negative := values < 0).any():
            problem = (
                f"a count cannot be negative. Correct it, or use {table.flag('measurements')}."
            )
            raise table.error(problem, int(negative.argmax()), name)
    sparse = table.sparse_counts
    sparse_names = [] if sparse is None else [f"x{at}" for at in range(sparse.shape[1])]
    categories = {name: found.categories[name] for name in columns if name in found.categories}
    data = Attributes(
        len(table),
        measurements=_block(list(measurements.values())),
        measurement_names=list(measurements),
        counts=sparse if sparse_names else _block(list(amounts.values())),
        count_names=sparse_names or list(amounts),
        categories=_block([category.codes for category in categories.values()]),
        category_names=list(categories),
        levels=[category.levels for category in categories.values()],
    )
    _describe(table, data, found.ignored)
    _decide(table, data, found, kinds)
    # In a bag of words, "community" is a word.
    used = [*measurements, *categories, *(amounts if len(amounts) < WIDE else ())]
    if answers := [name for name in used if name not in kinds and names.may_be_answer(name)]:
        table.note(
            f"{listed(answers)} may give the answer away, and counted as data "
            f"(see {table.flag('ignore')})."
        )
    return data


def number_reader(table: Table, columns: Sequence[str], choices: Choices) -> NumberReader:
    kinds = chosen_kinds(columns, choices)
    wanted = [name for name in columns if kinds.get(name) not in ("ignore", "categories")]
    return NumberReader(table, wanted, choices)


def _sort(
    name: str, kind: str | None, table: Table, reader: NumberReader, found: _Sorted, is_wide: bool
) -> None:
    column = table.columns[name]
    remedy = f"name the column after {table.flag('categories')} or {table.flag('ignore')}"
    why: str | None = None
    is_numeric = reader.is_numeric(name)
    code = is_numeric and kind is None and why_a_code(name, column, is_wide, table.from_file)
    if kind == "ignore":
        why = "as asked"
    elif kind == "categories":
        found.categories[name] = as_category(column)
    elif kind is None and column.dtype.kind == "M":
        why = "dates"
    elif kind is None and name in table.unnamed:
        why = "no header" if as_category(column).levels else None
        table.decide(name, "ignored", "empty")
    elif kind in ("measurements", "counts") or (is_numeric and not code and kind is None):
        values = reader.numbers(name, remedy)
        if np.isnan(values).all():
            why = "empty"
        elif kind is None:
            why = why_no_amounts(name, values[~np.isnan(values)])
        if not why:
            found.numbers[name] = values
    else:
        spelt = as_category(column, of_digits=is_numeric)
        declared = isinstance(column.dtype, pd.CategoricalDtype) and not table.from_file
        category = merged = spelt if declared else without_case(spelt)
        if not declared and not names.is_identifier(name):
            category = with_rare_levels_joined(merged)
        is_wanted = kind is not None or (declared and bool(category.levels))
        if not (why := None if is_wanted else why_unusable(name, category)):
            found.categories[name] = category
            found.reasons[name] = f"{code or 'text'}, {counted(len(category.levels), 'value')}"
            if len(merged.levels) < len(spelt.levels):
                table.note(f"values of {name} that differ only in case were merged.")
            if (n_rare := len(merged.levels) - len(category.levels)) > 0:
                table.note(f"the {n_rare + 1:,} rarest values of {name} count as one.")
    if why:
        found.ignored[name] = why


def _check_as_saved(name: str, kind: str, table: Table, found: _Sorted, choices: Choices) -> None:
    """Numbers that have become text are refused as they are read. This finds the other changes."""
    assert choices.saved is not None
    now = None
    if kind == "ignore":
        found.ignored[name] = "as saved"
    elif name in found.ignored:
        now = found.ignored[name]
    elif kind == "category":
        levels = found.categories[name].levels[:200]
        now = "dates" if are_dates(levels) else "fractions" if has_fractions(levels) else None
    if now:
        raise table.error(
            f"it has changed since {choices.saved.origin} was saved, and is now {now}. "
            "Restore it, or correct the saved reading.",
            column=name,
        )


def _decide(table: Table, data: Attributes, found: _Sorted, kinds: dict[str, str]) -> None:
    blocks = (
        ("measurement", data.measurement_names, "numbers"),
        ("count", data.count_names, "named like a count, or one of several that reach down to 0"),
        ("category", data.category_names, ""),
    )
    for word, columns, usual in blocks if table.is_watched else ():
        for name in filter(table.columns.__contains__, columns):
            exact = "exact " * (kinds.get(name) == "categories")
            reason = "as asked" if name in kinds else found.reasons.get(name, usual)
            table.decide(name, exact + word, reason)
    for name, why in found.ignored.items():
        table.decide(name, "ignored", why)


def why_no_amounts(name: str, values: np.ndarray) -> str | None:
    """What the numbers are, if they measure or count nothing. None of them is NaN."""
    lowest, highest = values.min(), values.max()
    if names.is_time(name) and lowest > _SMALLEST_DATE:
        return "dates"
    if _is_row_number(name, values):
        return "row numbers"
    if _is_serial(name, values):
        return "serial numbers"
    is_named = names.is_measurement(name) or names.is_count(name)
    if is_named or lowest < 1900_01_01 or len(values) < _ROWS_FOR_A_PATTERN or (values % 1).any():
        return None
    month, day = np.divmod(values % 10_000, 100)
    if highest < 2100_00_00 and ((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all():
        return "dates"
    if lowest >= _SMALLEST_SERIAL and len(f"{lowest:.0f}") == len(f"{highest:.0f}"):
        return "Unix times or serial numbers"
    return None


def _is_row_number(name: str, values: np.ndarray) -> bool:
    is_named_so = names.fold(name) in ("", "index", "row", "level0", "no", "nr")
    return is_named_so and len(np.unique(values)) == len(values) and not (values % 1).any()


def _is_serial(name: str, values: np.ndarray) -> bool:
    """Whole numbers that only rise down the table, by far less than their size."""
    if len(values) < 2 * _ROWS_FOR_A_PATTERN or names.is_measurement(name) or names.is_count(name):
        return False
    if not 0 < values[-1] - values[0] < values[0] / 10 or values[0] < _SMALLEST_DATE:
        return False
    return bool((np.diff(values) >= 0).all() and not (values % 1).any())


def _is_indicator(values: np.ndarray) -> bool:
    zeros, ones = values == 0, values == 1
    return bool(zeros.any() and ones.any() and (zeros | ones | np.isnan(values)).all())


def _block(columns: list[np.ndarray]) -> np.ndarray | None:
    return seal(np.column_stack(columns)) if columns else None


def _describe(table: Table, data: Attributes, ignored: dict[str, str]) -> None:
    blocks = {
        "measurements": data.measurement_names,
        "counts": data.count_names,
        "categories": data.category_names,
    }
    if used := [f"{kind} {listed(columns)}" for kind, columns in blocks.items() if columns]:
        table.note(f"{'; '.join(used)}.")
    if ignored:
        table.note(f"ignored {listed((f'{name} ({why})' for name, why in ignored.items()), 12)}.")
    for name, levels in zip(data.category_names, data.levels, strict=True):
        table.note_lookalikes(list(levels), f"values of {name}")
    missing = [np.isnan(data.measurements), np.isnan(data.counts.values), data.categories < 0]
    if n_missing := sum(int(cells.sum()) for cells in missing):
        table.note(f"{counted(n_missing, 'empty cell')} taken as missing.")
