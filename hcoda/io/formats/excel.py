"""Excel workbooks: a table to a sheet."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import Any

from hcoda import memory
from hcoda.errors import InputError
from hcoda.io import limits
from hcoda.io.cells.labels import as_text
from hcoda.io.choices import Choices
from hcoda.io.infer import names
from hcoda.io.table import Table
from hcoda.io.text.header import SAMPLE_ROWS, Wanted, find_heading, named_row
from hcoda.io.text.rows import gather
from hcoda.wording import listed

_SHEET_NAMES = {
    "nodes": ("nodes", "node", "vertices", "nodelist", "nodetable"),
    "edges": ("edges", "edge", "links", "edgelist", "edgetable"),
}
# Memory for each byte of unpacked XML.
_MEMORY_PER_BYTE = 3


def is_workbook(path: Path) -> bool:
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return False
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return True
    return path.suffix.lower() in (".xlsx", ".xlsm")


def has_node_sheet(path: Path) -> bool:
    with _opened(path) as book:
        sheets = _filled_sheets(book)
        return len(sheets) > 1 and _sheet_for(sheets, Wanted("nodes", Choices())) is not None


def read_sheet(path: Path, wanted: Wanted, most_rows: int | None = None) -> Table:
    """The sheet named for the table, or the one that has its key columns, or by far the largest."""
    with _opened(path) as book:
        sheets = _filled_sheets(book) or {book.sheetnames[0]: book.worksheets[0]}
        name = next(iter(sheets)) if len(sheets) == 1 else _sheet_for(sheets, wanted)
        if name is None and wanted.what == "edges":
            name = _far_the_largest(sheets)
        if name is None:
            raise InputError(
                f"{path}: none of the sheets {listed(map(repr, sheets))} is plainly that of the "
                f"{wanted.what}. Rename that sheet to {wanted.what!r}."
            )
        origin = f"{path}, sheet {name!r}"
        records = _records(sheets[name])
        head = list(islice(records, SAMPLE_ROWS))
        # A table need not begin in column A.
        margin = min((_indent(cells) for _, cells in head), default=0)
        heading = find_heading(_texts(head, margin), wanted, origin, is_list=False)
        width = max([len(heading.names), *(len(cells) - margin for _, cells in head)])
        body = ((row, cells[margin:]) for row, cells in chain(head[heading.first :], records))
        columns, rows, damaged = gather(islice(body, most_rows), width, "Clear the cell.")
        is_partial = next(body, None) is not None
        epoch = (datetime(1970, 1, 1) - book.epoch).days
        others = [repr(other) for other in sheets if other != name]
        if wanted.nodes is not None:
            others = [each for each in others if f"{path}, sheet {each}" != wanted.nodes.origin]
    table = Table.of(
        heading.names + [""] * (width - len(heading.names)),
        columns,
        title=path.name if len(sheets) == 1 else f"sheet {name}",
        origin=origin,
        place=lambda row: f"row {rows[row]}",
        has_header=heading.is_given or wanted.what == "nodes",
        damaged=damaged,
        epoch=epoch,
        is_partial=is_partial,
    )
    if others and wanted.what == "edges":
        table.notes.append(f"{path.name}: took no edges from the sheets {listed(others)}.")
    for note in heading.notes:
        table.note(note)
    return table


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        limits.check_unpacked(size, path, limits.MOST_WORKBOOK_XML)
        memory.require(size * _MEMORY_PER_BYTE, f"reading {path}")
        # Its warnings are about styles and other things that do not touch the cells.
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            yield openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, SyntaxError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} cannot be read as a workbook ({error}). Save it again, or as CSV."
        ) from None


def _records(sheet: Any) -> Iterator[tuple[int, tuple]]:
    # Some programs record a wrong extent for the sheet, which would cut the table short.
    sheet.reset_dimensions()
    for row, cells in enumerate(sheet.iter_rows(min_row=1, min_col=1, values_only=True), 1):
        if any(as_text(cell).strip() for cell in cells):
            yield row, tuple(cells)


def _indent(cells: tuple) -> int:
    return next(at for at, cell in enumerate(cells) if as_text(cell).strip())


def _texts(records: list[tuple[int, tuple]], margin: int = 0) -> list[list[str]]:
    return [list(map(as_text, cells[margin:])) for _, cells in records]


def _filled_sheets(book: Any) -> dict[str, Any]:
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return {sheet.title: sheet for sheet in visible if next(_records(sheet), None)}


def _far_the_largest(sheets: dict[str, Any]) -> str | None:
    """A log beside the small tables that it looks things up in."""
    sizes = {
        name: sum(len(cells) for _, cells in islice(_records(sheet), SAMPLE_ROWS))
        for name, sheet in sheets.items()
    }
    largest = max(sizes, key=sizes.__getitem__)
    return largest if sizes[largest] > 0.8 * sum(sizes.values()) else None


def _sheet_for(sheets: dict[str, Any], wanted: Wanted) -> str | None:
    if name := names.first_of(_SHEET_NAMES[wanted.what], sheets):
        return name
    heads = {name: _texts(list(islice(_records(sheet), 60))) for name, sheet in sheets.items()}
    edges = wanted if wanted.what == "edges" else Wanted("edges", wanted.choices)
    found = [name for name, rows in heads.items() if named_row(rows, edges) is not None]
    if wanted.what == "nodes":
        taken = {*found, names.first_of(_SHEET_NAMES["edges"], sheets)}
        found = [
            n for n, rows in heads.items() if n not in taken and named_row(rows, wanted) is not None
        ]
    return found[0] if len(found) == 1 else None
