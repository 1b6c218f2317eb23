"""Logs that name their columns in a `#fields` line: Zeek's, and those of W3C's extended format."""

import re
from dataclasses import replace

from hcoda.errors import InputError
from hcoda.io.formats.delimited import read_delimited
from hcoda.io.table import Table
from hcoda.io.text.file import File
from hcoda.io.text.header import Wanted

_OPENING = re.compile(r"(?:#.*\n|\s*\n)*?#fields:?[ \t,;]", re.IGNORECASE)
_FIELDS = re.compile(rb"(?im)^#fields(?::[ \t]*|([ \t,;]))(.*?)[ \t]*$")
_DIRECTIVE = re.compile(rb"(?m)^#.*")


def recognises(file: File) -> bool:
    return bool(_OPENING.match(file.opening))


def read(file: File, wanted: Wanted) -> Table:
    """The directives are blanked, so every row keeps its line."""
    data = file.take_utf8()
    first, *others = _FIELDS.finditer(data)
    for other in (each for each in others if each[2] != first[2]):
        line = data.count(b"\n", 0, other.start()) + 1
        raise InputError(f"{file.path}, line {line}: the fields change. Split the file there.")
    delimiter = first[1] or (b"\t" if b"\t" in first[2] else b" ")
    body = _DIRECTIVE.sub(b"", data[first.end() :])
    file.raw = b"\n" * data.count(b"\n", 0, first.start()) + first[2] + body
    file.encoding = "utf-8"
    choices = replace(wanted.choices, delimiter=delimiter.decode(), header=True)
    table = read_delimited(file, replace(wanted, choices=choices))
    declared = re.findall(rb"(?m)^#(?:unset|empty)_field.(.+)", data[: first.start()])
    nothing = [each.decode() for each in declared] or ["-"]
    for name, column in table.columns.items():
        table.columns[name] = column.mask(column.isin(nothing))
    return table
