"""Sorts a table's attribute columns into measurements, counts, categories and ignored ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hcoda.errors import InputError
from hcoda.parts.attributes import Attributes, seal
from hcoda.reading.cells.labels import sample
from hcoda.reading.cells.numerals import has_fractions
from hcoda.reading.choices import KINDS, Choices
from hcoda.reading.columns import names
from hcoda.reading.columns.counts import WIDE, are_codes, count_columns
from hcoda.reading.columns.numbers import NumberReader
from hcoda.reading.columns.texts import Category, as_category, why_unusable, without_case
from hcoda.reading.table import Table
from hcoda.wording import counted, listed

# A day in a spreadsheet's calendar is above this from 1927 on, as are 20240131 and Unix times.
_SMALLEST_DATE = 10_000
# Unix times, and the numbers of phones, cards and accounts, are at least this long.
_SMALLEST_SERIAL = 1e9
_ROWS_FOR_A_PATTERN = 10


def chosen_kinds(columns: Sequence[str], choices: Choices) -> dict[str, str]:
    """The kind that the user gave to each column; an exact name outranks a pattern."""
    kinds: dict[str, str] = {}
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


def attributes_of(
    table: Table, columns: Sequence[str], choices: Choices, reader: NumberReader | None = None
) -> Attributes:
    """The given columns as attributes. The table's notes say what became of each."""
    kinds = chosen_kinds(columns, choices)
    reader = reader or number_reader(table, columns, choices)
    found = _Sorted()
    for name in columns:
        _sort(name, kinds.get(name), table, reader, found, is_wide=len(columns) > WIDE)
    undecided = {name: values for name, values in found.numbers.items() if name not in kinds}
    counts = count_columns(undecided) | {name for name, kind in kinds.items() if kind == "counts"}
    for name, values in undecided.items():
        if name not in counts and (
            _is_indicator(values) or (len(counts) >= WIDE and are_codes(values))
        ):
            found.categories[name] = as_category(pd.Series(found.numbers.pop(name)))
    measurements = {name: values for name, values in found.numbers.items() if name not in counts}
    amounts = {name: values for name, values in found.numbers.items() if name in counts}
    for name, values in amounts.items():
        if (negative := values < 0).any():
            problem = (
                f"a count cannot be negative. Correct it, or use {table.flag('measurements')}."
            )
            raise table.error(problem, int(negative.argmax()), name)
    categories = {name: found.categories[name] for name in columns if name in found.categories}
    data = Attributes(
        len(table),
        measurements=_block(list(measurements.values())),
        measurement_names=list(measurements),
        counts=_block(list(amounts.values())),
        count_names=list(amounts),
        categories=_block([category.codes for category in categories.values()]),
        category_names=list(categories),
        levels=[category.levels for category in categories.values()],
    )
    _describe(table, data, found.ignored)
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
    if kind == "ignore":
        why = "as asked"
    elif kind == "categories":
        found.categories[name] = as_category(column)
    elif kind is None and column.dtype.kind == "M":
        why = "dates"
    elif kind is None and name in table.unnamed:
        why = "no header" if as_category(column).levels else None
    elif kind is not None or (reader.is_numeric(name) and not _is_code(name, column, is_wide)):
        values = reader.numbers(name, remedy)
        if np.isnan(values).all():
            why = "empty"
        elif kind is None:
            why = why_no_amounts(name, values[~np.isnan(values)])
        if not why:
            found.numbers[name] = values
    else:
        if reader.is_numeric(name):
            column = _as_numbers_if_possible(name, column, reader)
        spelt = as_category(column)
        declared = isinstance(column.dtype, pd.CategoricalDtype) and not table.from_file
        category = spelt if declared else without_case(spelt)
        if not (why := None if declared and category.levels else why_unusable(name, category)):
            found.categories[name] = category
            if len(category.levels) < len(spelt.levels):
                table.note(f"values of {name} that differ only in case were merged.")
    if why:
        found.ignored[name] = why


def _is_code(name: str, column: pd.Series, is_wide: bool) -> bool:
    """Digits that name something, as those of `team_id` and `zip` do."""
    if not (names.is_identifier(name) or names.may_be_code(name)):
        return False
    zeros = column.isin([0, "0", "0.0"]).mean()
    if names.is_identifier(name):
        # In a bag of words, "code" is a word.
        return not is_wide or zeros < 0.5
    if has_fractions(sample(column)):
        return False
    if not zeros:
        return True
    if not names.may_count_contacts(name):
        return not is_wide
    # Contacts by "phone" or "team" are often none and seldom many. Codes from 0 have no such tail.
    uses = pd.to_numeric(column, errors="coerce").value_counts().sort_index()
    is_numbering = np.array_equal(uses.index, np.arange(len(uses)))
    return not is_wide and is_numbering and uses.iloc[-1] >= max(uses.mean() / 5, 2)


def _as_numbers_if_possible(name: str, column: pd.Series, reader: NumberReader) -> pd.Series:
    """So that 7 and 7.0 are one code, however the file was read."""
    try:
        return pd.Series(reader.numbers(name, ""))
    except InputError:
        return column


def why_no_amounts(name: str, values: np.ndarray) -> str | None:
    """What the numbers are, if they measure or count nothing. None of them is NaN."""
    lowest, highest = values.min(), values.max()
    if names.is_time(name) and lowest > _SMALLEST_DATE:
        return "dates"
    if _is_row_number(name, values):
        return "row numbers"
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
