"""CSV, TSV and whitespace-separated tables.

There are two ways through a file, with one result. The careful one takes any table and knows its
lines. The quick one hands a clean table to Arrow, and gives up at the first irregularity.
"""

import csv
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from hcoda.errors import InputError
from hcoda.io import limits
from hcoda.io.cells.numerals import has_fractions, has_point_for_thousands
from hcoda.io.formats.dict_edge_list import has_dictionaries, read_dictionaries
from hcoda.io.infer import names
from hcoda.io.infer.codes import SPELT_AS_A_CODE
from hcoda.io.infer.ends import SEARCHED_COLUMNS
from hcoda.io.infer.kinds import chosen_kinds
from hcoda.io.table import Table
from hcoda.io.text.file import File
from hcoda.io.text.header import SAMPLE_ROWS, Wanted
from hcoda.io.text.layout import SPACES, Layout, Records, find_layout
from hcoda.io.text.rows import gather
from hcoda.wording import counted

# The columns, the line of each row, and the rows that are damaged.
Columns = tuple[list[pd.Series], Callable[[int], int], dict[int, str]]

_OTHER_FORMATS = {
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded because it can run code",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    rb"\s*<(\?xml|!DOCTYPE|html)": "HTML, or XML that is neither GraphML nor GEXF",
    rb"\x93NUMPY": "a NumPy array, which Graph.from_arrays takes",
    rb"(?i)\s*dl[\s,]+(n|nr)\s*=": "a UCINET DL file",
    rb"\s*(strict\s+)?(di)?graph\b[^\n]*\s*\{": "a Graphviz file",
    rb"LEDA\.GRAPH\s": "a LEDA file",
    rb"nodedef>": "a GDF file",
}
_PLAIN_NUMBER = re.compile(r"\s*(?:[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|NA|NaN|nan)?\s*")
_BLOCK = 1 << 22
_SAVED_AS_NUMBERS = ("measurement", "count", "weight", "time")
_NOT_AVAILABLE = ["", "NA", "NaN", "nan"]
_RULE = re.compile(rb"[-=+|:,;\t ]*(?:--|==)[-=+|:,;\t ]*(?=\n)")
_COUNTS = re.compile(
    rb"(?:[#%].*\n)*[ \t]*(?P<nodes>\d+)[ \t,]+(?:(?P=nodes)[ \t,]+)?(?P<edges>\d+)[ \t]*\n"
)
# An IPv6 address has them too, and then another sign parts it from the next cell.
_DOUBLE_COLONS = re.compile(rb"[\w.-]+::[\w.-]+(?:::.*)?|\s*")
_RARE_SIGN = "\x01"
_COMMA_IN_NUMBER = re.compile(r"\d,\d")


def read_delimited(file: File, wanted: Wanted, *, quick: bool = True) -> Table:
    path, notes = file.path, file.notes
    for opening, kind in _OTHER_FORMATS.items():
        if re.match(opening, file.raw[:2000]):
            raise InputError(
                f"{path} is {kind}. Give the graph as CSV, xlsx or Parquet tables, or as GraphML."
            )
    data = file.take_utf8()
    if wanted.what == "edges" and has_dictionaries(data):
        return read_dictionaries(data, path, notes)
    data, wanted = _without_double_colons(data, wanted)
    _check_width(data, path)
    if wanted.what == "edges":
        data = _without_line_of_counts(data, file)
    layout = find_layout(data, path, wanted)
    limits.check_memory(len(data), _lines_in(data) * len(layout.heading.names), path)
    remarks = list(layout.heading.notes)
    data = _without_further_headings(data, layout, remarks)
    found = _read_quickly(data, layout, wanted) if quick else None
    columns, line_of, damaged = found or _read_carefully(data, layout, path, remarks)
    table = Table.of(
        layout.heading.names,
        columns,
        title=path.name,
        origin=str(path),
        place=lambda row: f"line {line_of(row)}",
        delimiter=layout.dialect.delimiter,
        has_header=layout.heading.is_given or wanted.what == "nodes",
        notes=notes,
        damaged=damaged,
    )
    for remark in remarks:
        table.note(remark)
    return table


def _without_double_colons(data: bytes, wanted: Wanted) -> tuple[bytes, Wanted]:
    """MovieLens parts its cells by `::`. Parsers take one sign, so it becomes a rare one."""
    given, lines = wanted.choices.delimiter, data[:10_000].split(b"\n")[:-1] or [data[:10_000]]
    if given == "::" or (
        not given and b"::" in lines[0] and all(map(_DOUBLE_COLONS.fullmatch, lines))
    ):
        choices = replace(wanted.choices, delimiter=_RARE_SIGN)
        return data.replace(b"::", _RARE_SIGN.encode()), replace(wanted, choices=choices)
    return data, wanted


def _lines_in(data: bytes) -> int:
    """Roughly, from its start."""
    return data.count(b"\n", 0, _BLOCK) * max(len(data), _BLOCK) // _BLOCK


def _check_width(data: bytes, path: Path) -> None:
    """Of the lines that the layout is found from, before any is split."""
    start = 0
    for _ in range(SAMPLE_ROWS):
        end = data.find(b"\n", start) + 1 or len(data)
        if end - start > limits.MOST_COLUMNS:
            signs = b",;\t|" if re.compile(rb"[,;\t|]").search(data, start, end) else b" "
            limits.check_columns(max(data.count(sign, start, end) for sign in signs) + 1, path)
        start = end


def _without_line_of_counts(data: bytes, file: File) -> bytes:
    """Blanks a first line that gives the numbers of nodes and of edges."""
    if not (line := _COUNTS.match(data)):
        return data
    n_nodes, n_edges, body = int(line["nodes"]), int(line["edges"]), line.end()
    n_lines = data.count(b"\n", body, len(data.rstrip())) + 1
    if n_edges < 5 or n_lines not in (n_edges, 2 * n_edges):
        return data
    rows = data[body : body + 100_000].replace(b",", b" ").split(b"\n")[:-1]
    if len({end for row in rows for end in row.split()[:2]}) > n_nodes:
        return data
    file.notes.append(
        f"{file.path.name}: skipped the line that counts {n_nodes:,} nodes and {n_edges:,} edges."
    )
    return data[: line.start("nodes")] + b"\n" + data[body:]


def _start_of(line: int, data: bytes) -> int:
    start = 0
    for _ in range(line - 1):
        start = data.find(b"\n", start) + 1 or len(data)
    return start


def _without_further_headings(data: bytes, layout: Layout, remarks: list[str]) -> bytes:
    """Blanks a rule under the header, and the header where joined files repeat it."""
    if not layout.heading.is_given:
        return data
    start = _start_of(layout.first_line, data)
    if rule := _RULE.match(data[start : start + 100_000]):
        remarks.append(f"skipped the rule on line {layout.first_line}.")
        data = data[:start] + data[start + rule.end() :]
    header = data[_start_of(layout.first_line - 1, data) : start]
    if not header.strip() or data.find(header, start) < 0:
        return data
    line_start = rb"(?m)^(?:\xef\xbb\xbf)?"
    body, n_repeats = re.subn(line_start + re.escape(header), b"\n", data[start:])
    # Among words, "from,to" may be an edge. Then "from" begins other rows too.
    first, delimiter, _ = header.partition(layout.dialect.delimiter.encode())
    if not n_repeats or (first and b"\n" + first + delimiter in b"\n" + body):
        return data
    remarks.append(f"skipped {counted(n_repeats, 'repeat')} of the header.")
    return data[:start] + body


def _read_carefully(data: bytes, layout: Layout, path: Path, remarks: list[str]) -> Columns:
    strict = replace(layout.dialect, strict=True)
    attempts = [lambda: Records(data, strict, layout.first_line)]
    # Spaces may follow a closing quote, and tab-separated files often do not quote at all.
    padding = rb'" +(?=[' + re.escape(strict.delimiter.encode()) + rb"\n])"
    if strict.delimiter != SPACES:
        attempts.append(lambda: Records(re.sub(padding, b'"', data), strict, layout.first_line))
    if strict.delimiter not in ",;":
        attempts.append(lambda: Records(data, replace(strict, quoted=False), layout.first_line))
    remedy = "Put quotes around a cell that holds the delimiter, or check --delimiter."
    for attempt in attempts:
        records = attempt()
        try:
            columns, lines, damaged = gather(records, len(layout.heading.names), remedy)
        except csv.Error:
            continue
        if comments := [line for line, text in records.comments if not text.startswith("`")]:
            remarks.append(f"skipped {counted(len(comments), 'comment')} from line {comments[0]}.")
        return columns, lines.__getitem__, damaged
    raise InputError(
        f"{path}, line {records.line}: a quoted cell does not end at its closing quote. "
        'Close the quote, and write a quote inside a cell as "".'
    )


def _read_quickly(data: bytes, layout: Layout, wanted: Wanted) -> Columns | None:
    delimiter, width = layout.dialect.delimiter, len(layout.heading.names)
    start = _start_of(layout.first_line, data)
    if not layout.sample or not _is_plain(data, start, delimiter):
        return None
    numeric = _numeric_columns(layout, wanted)
    if delimiter == SPACES:
        data, start, delimiter = _single_spaced(data[start:]), 0, " "
    before, marks = max(start - 1, 0), (delimiter.encode() + b" ", b"\n ")
    is_padded = data.find(b" ", start) >= 0 and any(data.find(m, before) >= 0 for m in marks)
    is_quoted = data.find(b'"', start) >= 0
    if (
        is_quoted
        and is_padded
        and re.compile(f'[{re.escape(delimiter)}\n] +"'.encode()).search(data, before)
    ):
        return None
    end, keys = len(data), list(map(str, range(width)))
    while end > start and data[end - 1] == ord("\n"):
        end -= 1
    types = {key: pa.float64() if int(key) in numeric else pa.large_string() for key in keys}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(memoryview(data)[start:end]),
            arrow_csv.ReadOptions(column_names=keys, block_size=max(_BLOCK, 2000 * width)),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=is_quoted, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=types, null_values=_NOT_AVAILABLE),
        )
    except pa.ArrowException:
        return None
    # With a row for every line, no quote has swallowed a line, and a row's line is known.
    if is_quoted and len(table) != data.count(b"\n", start, end) + 1:
        return None
    columns = [_series(column, is_padded) for column in table.columns]
    blank = np.flatnonzero(columns[0].isna())
    if len(blank) and np.all([column.iloc[blank].isna() for column in columns], axis=0).any():
        return None
    return columns, lambda row: layout.first_line + row, {}


def _single_spaced(data: bytes) -> bytes:
    data = data.replace(b"\t", b" ")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _series(column: Any, is_padded: bool) -> pd.Series:
    if column.type == pa.float64():
        return pd.Series(column.to_numpy(), copy=False)
    column = pc.ascii_ltrim(column, " ") if is_padded else column
    if pc.any(is_empty := pc.equal(pc.binary_length(column), 0)).as_py():
        column = pc.if_else(is_empty, None, column)
    return pd.Series(pd.arrays.ArrowStringArray(column), copy=False)


def _is_plain(data: bytes, start: int, delimiter: str) -> bool:
    """No comments, no stray quotes, no blank rows made of other white space."""
    before = max(start - 1, 0)
    marks = [b"#", b"%", b"`"] if delimiter == SPACES else [b"\n#", b"\n%", b"\n`", b"\n\xc2\xa0"]
    if any(data.find(mark[-1:], start) >= 0 and data.find(mark, before) >= 0 for mark in marks):
        return False
    edge = re.escape(delimiter.encode()) + rb'\n"'
    stray_quote = re.compile(rb'"(?<=[^' + edge + rb']")[^' + edge + rb"]")
    return b'"' not in data or not (stray_quote.search(data, start) or data.count(b'"') % 2)


def _numeric_columns(layout: Layout, wanted: Wanted) -> set[int]:
    """Columns that Arrow may parse: plain numbers so far, and not possibly ids."""
    sample = list(islice(layout.sample, 200))
    if layout.dialect.delimiter == ";" or wanted.choices.decimal == ",":
        return set()
    if any(_COMMA_IN_NUMBER.search(cell) for row in layout.sample for cell in row if "," in cell):
        return set()
    columns = zip_longest(*layout.sample, fillvalue="")
    if layout.dialect.delimiter in "\t|" and any(map(has_point_for_thousands, columns)):
        return set()
    header = [" ".join(name.split()) for name in layout.heading.names]
    as_text = {
        name for name, kind in chosen_kinds(header, wanted.choices).items() if kind == "categories"
    }
    choices = wanted.choices
    for chosen in filter(None, (choices.id_column, choices.source_column, choices.target_column)):
        as_text.add(names.find(chosen, header) or "")
    as_text |= {
        name
        for name in header
        if names.is_identifier(name) or names.may_be_code(name) or names.fold(name) in names.IDS
    }
    if choices.saved:
        saved = choices.saved.columns.get(wanted.what, {})
        as_text |= {name for name in header if saved.get(name) not in _SAVED_AS_NUMBERS}
    if wanted.what == "edges":
        as_text.update(filter(None, names.usual_ends(header)))
    # Without sure names, any of the first columns may hold ids, unless it has fractions.
    is_sure = wanted.is_named_in(header) and (wanted.what == "nodes" or names.has_sure_ends(header))
    n_leading = 0 if is_sure else SEARCHED_COLUMNS
    return {
        at
        for at, name in enumerate(header)
        if (
            at >= n_leading
            or (at > 1 and has_fractions([row[at] for row in sample if at < len(row)]))
        )
        and name
        and not name.startswith("Unnamed: ")
        and name not in as_text
        and all(
            _PLAIN_NUMBER.fullmatch(cell) and not SPELT_AS_A_CODE.fullmatch(cell)
            for cell in {row[at] for row in sample if at < len(row)}
        )
    }
