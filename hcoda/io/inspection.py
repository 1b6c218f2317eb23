"""What a reading makes of each column, for the user to see, and to save."""

from dataclasses import replace
from typing import Any, NamedTuple

from hcoda.errors import InputError
from hcoda.graph.parts import Parts
from hcoda.io.choices import Choices, Saved
from hcoda.io.source import Source
from hcoda.io.table import Table, Tables

_NAMES = {",": "comma", ".": "point", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}


class Inspection(NamedTuple):
    """`tables` are by "edges" and "nodes". The authors' six files have none."""

    parts: Parts
    tables: dict[str, Table]

    @property
    def is_partial(self) -> bool:
        return any(table.is_partial for table in self.tables.values())


def inspect(source: Source, choices: Choices) -> Inspection:
    """Of large tables only the first rows are read, unless those leave something open."""
    tables: dict[str, Table] = {}

    def watch(found: Tables) -> None:
        for what, table in (("edges", found.edges), ("nodes", found.nodes)):
            if table is not None:
                table.is_watched, tables[what] = True, table

    with source.on_disk() as source:
        try:
            return Inspection(source.read(replace(choices, is_glance=True), watch), tables)
        except InputError:
            if tables and not any(table.is_partial for table in tables.values()):
                raise
        return Inspection(source.read(choices, watch), tables)


def saved_from(found: Inspection, choices: Choices) -> Saved:
    if not found.tables:
        raise InputError("The authors' files are always read alike. Leave out --save.")
    rows = found.parts.get("rows")
    settings: dict[str, Any] = {"directed": choices.directed, "two_mode": choices.two_mode}
    if not found.is_partial:
        # The first rows of a sorted list can look directed, or like two modes, when it is not.
        settings["directed"] = bool(rows and rows.directed)
        settings["two_mode"] = found.parts.get("sides") is not None
    settings = {key: "auto" if value is None else value for key, value in settings.items()}
    settings |= found.tables["edges"].layout
    for key in ("encoding", "delimiter", "decimal", "date_order", "list_separator", "skip_bad"):
        settings[key] = getattr(choices, key) or settings.get(key)
    settings = {
        key: _NAMES.get(value, value) for key, value in settings.items() if value is not None
    }
    columns = {
        what: {name: decision.word for name, decision in table.decided().items()}
        for what, table in found.tables.items()
    }
    return Saved(settings, columns)
