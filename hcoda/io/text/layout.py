"""The layout of a text table: its delimiter, its comments and the line on which data begins."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from hcoda.io.cells.numerals import is_numeral
from hcoda.io.text.header import SAMPLE_ROWS, Heading, Wanted, find_heading, named_row, reach

SPACES = " "
# Where two fit equally, the rarer in text is the delimiter.
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_SAMPLE_CHARACTERS = 400_000
_EXCEL_HINT = re.compile(rb'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_REMARK = re.compile(r"\s*(?:[#%]+(?:\s|$)|##|%%|```)")
_TRAILING_REMARK = re.compile(r"\s#(?:\s.*)?$")

csv.field_size_limit(2**31 - 1)


@dataclass(frozen=True)
class Dialect:
    """
    Attributes
    ----------
    marked_width : a line that starts with # or % is a row, as "#python,12" is, only if it has this
        many fields and no space follows the mark
    """

    delimiter: str
    quoted: bool = True
    strict: bool = False
    marked_width: int | None = None


class Records:
    """Iterates over (line number, cells) of the rows that are neither blank nor comments."""

    def __init__(self, data: bytes, dialect: Dialect, first_line: int = 1) -> None:
        self._data, self._dialect, self._first_line = data, dialect, first_line
        self._between_rows = True
        self.line = 0
        self.comments: list[tuple[int, str]] = []

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        for cells in _reader(self._lines(), self._dialect):
            self._between_rows = True
            if cells and (cells[0].strip() or reach(cells)):
                yield self.line, cells

    def _lines(self) -> Iterator[str]:
        lines = io.TextIOWrapper(io.BytesIO(self._data), encoding="utf-8", newline="\n")
        is_spaced = self._dialect.delimiter == SPACES
        for number, line in islice(enumerate(lines, 1), self._first_line - 1, None):
            if is_spaced:
                line = line.replace("\t", " ").strip(" \n")
            if self._between_rows:
                if line[:1] in "#%`" and self._is_comment(line):
                    self.comments.append((number, line))
                    continue
                self.line, self._between_rows = number, False
            yield _TRAILING_REMARK.sub("", line) if is_spaced and "#" in line else line

    def _is_comment(self, line: str) -> bool:
        if _REMARK.match(line):
            return True
        return (
            line[:1] in ("#", "%") and len(split(line, self._dialect)) != self._dialect.marked_width
        )


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    heading: Heading
    first_line: int
    sample: list[list[str]]


def find_layout(data: bytes, path: Path, wanted: Wanted) -> Layout:
    delimiter, start = wanted.choices.delimiter, 1
    if hint := _EXCEL_HINT.match(data):
        delimiter, start = delimiter or hint[1].decode(errors="replace"), 2
    head = _head(data)
    candidates = [delimiter] if delimiter else _candidates(head, wanted)
    samples = {each: _sample(head, Dialect(each), start, wanted) for each in candidates}
    # Quotes end where a cell does. Under a sign that is only inside the cells, they do not.
    candidates = [each for each in candidates if _fits_quotes(head, each)] or candidates
    delimiter = max(candidates, key=lambda each: _fitness(samples[each], wanted))
    if delimiter == "," and _has_decimal_commas(samples.get(SPACES, [])):
        delimiter = SPACES
    records = samples[delimiter]
    dialect = Dialect(delimiter)
    is_list = delimiter == SPACES or not re.search(r"\.csv\b", path.name, re.IGNORECASE)
    if _has_marked_ids(head, dialect, records, wanted):
        widths = Counter(len(cells) for _, cells in records or _marked_rows(head, dialect))
        dialect = replace(dialect, marked_width=widths.most_common(1)[0][0])
        records = _sample(head, dialect, start, wanted)
    rows = [cells for _, cells in records]
    if _has_row_names(head, rows):
        rows[0] = ["", *rows[0]]
    heading = find_heading(rows, wanted, str(path), is_list=is_list)
    if heading.is_given:
        dialect = replace(dialect, marked_width=len(rows[heading.first - 1]))
        line, cells = records[heading.first - 1]
        first_line = line + 1 + sum(cell.count("\n") for cell in cells)
    else:
        first_line = records[heading.first][0]
    return Layout(dialect, heading, first_line, rows[heading.first :])


def split(line: str, dialect: Dialect) -> list[str]:
    return next(_reader(iter([line]), replace(dialect, strict=False)), [])


def _reader(lines: Iterator[str], dialect: Dialect) -> Iterator[list[str]]:
    return csv.reader(
        lines,
        delimiter=dialect.delimiter,
        quoting=csv.QUOTE_MINIMAL if dialect.quoted else csv.QUOTE_NONE,
        strict=dialect.strict,
        skipinitialspace=True,
    )


def _head(data: bytes) -> bytes:
    """Whole lines from the start: enough characters, and enough lines of a very wide table."""
    end = 0
    for number in range(SAMPLE_ROWS):
        end = data.find(b"\n", end) + 1
        if not end or (end > _SAMPLE_CHARACTERS and number > 20):
            break
    # A long block of comments must not hide the table.
    comments = re.match(rb"(?:[#%][^\n]*\n|\s*\n)*", data)
    if end and comments and comments.end() > end / 2:
        return data[: comments.end()] + _head(data[comments.end() :])
    return data[:end] if end else data


def _candidates(head: bytes, wanted: Wanted) -> list[str]:
    found = [each for each in _DELIMITERS if each.encode() in head or each == SPACES]
    # A list of names, one a line, has spaces and no columns.
    return [*found[:-1], "\t", SPACES] if wanted.what == "nodes" else found


def _sample(
    head: bytes, dialect: Dialect, start: int, wanted: Wanted
) -> list[tuple[int, list[str]]]:
    """The first rows, after a header that is written as a comment, as "# source target" is."""
    source = Records(head, dialect, start)
    records = list(source)
    for line, comment in reversed(source.comments):
        if not records or line < records[0][0]:
            cells = split(comment.lstrip("#%").strip(" \n"), dialect)
            width = len(records[0][1]) if records else len(cells)
            if len(cells) == width + 1 and not cells[0]:
                del cells[0]
            is_next = records and wanted.is_named_in(records[0][1])
            if len(cells) == width and wanted.is_named_in(cells) and not is_next:
                return [(line, cells), *records]
    return records


def _fitness(records: list[tuple[int, list[str]]], wanted: Wanted) -> tuple[float, ...]:
    rows = [cells for _, cells in records]
    if not rows:
        return False, False, 0.0
    if (at := named_row(rows, wanted)) is not None:
        share = sum(len(row) == len(rows[at]) for row in rows[at:]) / len(rows[at:])
        return True, share > 0.5, float(len(rows[at]) > 1)
    width, uses = Counter(map(len, rows)).most_common(1)[0]
    several = sum(len(row) > 1 for row in rows) / len(rows)
    is_likely = several > 0.8 or (width > 1 and 2 * uses > len(rows))
    return False, is_likely, round(several, 1), width > 1 and uses == len(rows)


def _fits_quotes(head: bytes, delimiter: str) -> bool:
    others = "".join(each for each in _DELIMITERS if each not in (delimiter, SPACES))
    follows = re.findall(rb'(?m)^"(?:[^"\n]|"")*"([^"\n])', head)
    return 2 * sum(sign in others.encode() for sign in follows) <= len(follows)


def _has_decimal_commas(spaced: list[tuple[int, list[str]]]) -> bool:
    """Whether commas are only in numbers after the second column, as in "a b 1,5"."""
    rows = [cells for _, cells in spaced]
    with_comma = [(at, cell) for row in rows for at, cell in enumerate(row) if "," in cell]
    is_even = len({*map(len, rows)}) == 1
    return is_even and all(at >= 2 and is_numeral(cell) for at, cell in with_comma)


def _has_row_names(head: bytes, rows: list[list[str]]) -> bool:
    """R's write.table begins each row with its quoted name, and gives that column no header."""
    below = rows[1:]
    return (
        head.startswith(b'"')
        and head.count(b'\n"') >= len(below) > 0
        and all(len(row) == len(rows[0]) + 1 for row in below)
        and any(row[-1] for row in below)
        and len({row[0] for row in below}) == len(below)
    )


def _marked_rows(head: bytes, dialect: Dialect) -> list[tuple[int, list[str]]]:
    source = Records(head, dialect)
    for _ in source:
        pass
    return [(n, split(line, dialect)) for n, line in source.comments if not _REMARK.match(line)]


def _has_marked_ids(
    head: bytes, dialect: Dialect, records: list[tuple[int, list[str]]], wanted: Wanted
) -> bool:
    """A list of hashtags has marks in its second column too."""
    rows = [*records, *_marked_rows(head, dialect)]
    return wanted.what == "edges" and any(
        len(cells) > 1 and re.match(r"[#%]\S", cells[1]) for _, cells in rows
    )
