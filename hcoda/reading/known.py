"""A file of nodes that are known to be outliers, or fine."""

from collections.abc import Container, Sequence
from pathlib import Path

from hcoda.errors import InputError
from hcoda.reading.cells.labels import distinct_texts, trimmed
from hcoda.reading.choices import Choices
from hcoda.reading.columns import names, roles
from hcoda.reading.dispatch import read_table
from hcoda.reading.formats import excel, parquet
from hcoda.reading.table import Table
from hcoda.reading.text.file import File
from hcoda.wording import counted, listed

OUTLIER_COLUMNS = ("outlier", "isoutlier", "anomaly", "isanomaly")
_OTHER_NAMES = ("fraud", "isfraud", "known", "label")
_WORDS = dict.fromkeys(("true", "yes", "y", "outlier", "fraud", "wahr", "vrai"), True)
_WORDS |= dict.fromkeys(("false", "no", "n", "fine", "normal", "falsch", "faux"), False)


def read_known(
    path: Path, ids: Sequence[str], choices: Choices, notes: list[str]
) -> dict[str, int]:
    """A table of id and outlier, or of ids alone. A row with no mark is left out. What had to be
    assumed is added to `notes`."""
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check the path.")
    present, choices = set(ids), Choices(encoding=choices.encoding)
    if (found := _bare_list(path, present, choices, notes)) is not None:
        return dict.fromkeys(found, 1)
    table = read_table(path, "nodes", choices)
    columns = [name for name in table.columns if name not in table.unnamed] or list(table.columns)
    # With no header, the first row has become the columns' names.
    is_id = _matched(columns[0], present) in present or any(map(str.isdigit, columns[0]))
    is_headless = is_id and names.fold(columns[0]) not in names.IDS
    is_headless &= len(columns) != 2 or flag_of(columns[1]) is not None
    mark_column = names.first_of((*OUTLIER_COLUMNS, *_OTHER_NAMES), columns[1:]) or names.first_of(
        OUTLIER_COLUMNS, columns
    )
    if mark_column is None and len(columns) > 1:
        if len(columns) > 2 or not all(
            flag_of(text) is not None for text in texts_of(table, columns[1]) if text
        ):
            raise table.error("name the column that says 0 or 1 `outlier`, or give ids alone.")
        mark_column = columns[1]
        if not is_headless:
            notes.append(f"{path.name}: 1 or yes in {mark_column} was taken to mark an outlier.")
    others = [name for name in columns if name != mark_column]
    id_column = others[0] if len(others) == 1 else roles.id_role(table, choices, present)
    marks = texts_of(table, mark_column) if mark_column else ["1"] * len(table)
    rows = list(zip(texts_of(table, id_column), marks, range(len(table)), strict=True))
    known: dict[str, int] = {}
    for text, mark, row in [(id_column, mark_column or "1", 0)] * is_headless + rows:
        if not mark or (names.fold(text) == "total" and text not in present):
            continue
        if (flag := flag_of(mark)) is None:
            raise table.error(f"{mark!r} is neither 0 nor 1. Correct it.", row, mark_column)
        if known.setdefault(_matched(text, present), int(flag)) != flag:
            raise table.error(f"{text!r} is listed both as an outlier and as fine. Keep one.", row)
    if absent := [repr(name) for name in known if name not in present]:
        raise table.error(
            f"the graph lacks {counted(len(absent), 'id')} ({listed(absent, 3)}). "
            f"Its ids are such as {ids[0]!r}. Correct or remove those rows."
        )
    if not known:
        raise table.error("no node is marked. Add a row of id and outlier (0 or 1) for each.")
    return known


def texts_of(table: Table, column: str) -> list[str]:
    codes, texts = distinct_texts(table.columns[column], trim=True)
    return [texts[code] for code in codes]


def flag_of(text: str) -> bool | None:
    whole, _, decimals = text.replace(",", ".").partition(".")
    return (
        whole == "1"
        if whole in ("0", "1") and not decimals.strip("0")
        else _WORDS.get(text.lower())
    )


def _bare_list(
    path: Path, present: Container[str], choices: Choices, notes: list[str]
) -> list[str] | None:
    """An id a line, which may hold spaces or commas, perhaps under a heading."""
    if excel.is_workbook(path) or parquet.is_parquet(path):
        return None
    lines = [
        _matched(trimmed(line), present)
        for line in File(path, choices.encoding).take_text().split("\n")
    ]
    lines = [line for line in lines if line]
    is_headed = len(lines) > 1 and lines[0] not in present and not any(map(str.isdigit, lines[0]))
    if not lines or not all(line in present for line in lines[is_headed:]):
        return None
    if is_headed and names.fold(lines[0]) not in names.IDS:
        notes.append(f"{path.name}: {lines[0]!r} is no node's id, and was taken as a heading.")
    return lines[is_headed:]


def _matched(text: str, present: Container[str]) -> str:
    """Our own files put an apostrophe before an id that looks like a formula."""
    return (
        text[1:] if text not in present and text.startswith("'") and text[1:] in present else text
    )
