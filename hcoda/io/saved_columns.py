"""Holds a table to a saved reading, so that tomorrow's export is read like today's."""

from dataclasses import replace

from hcoda.errors import InputError
from hcoda.io.choices import Choices
from hcoda.io.infer import names
from hcoda.io.infer.kinds import chosen_kinds
from hcoda.io.saved_file import KINDS, PURPOSES
from hcoda.io.table import Table
from hcoda.wording import listed


def check_tables(nodes: Table | None, choices: Choices) -> None:
    if (saved := choices.saved) and ("nodes" in saved.columns) != (nodes is not None):
        has, remedy = ("a", "Give it with --nodes")
        if nodes is not None:
            has, remedy = ("no", "Give the edges alone, with --edges")
        raise InputError(
            f"{saved.origin} has {has} node table. {remedy}, or save the reading again."
        )


def name_as_saved(table: Table, choices: Choices) -> None:
    """A table with no header takes the saved names, in order."""
    assert choices.saved is not None
    wanted = list(choices.saved.columns["edges"])
    if len(wanted) != len(table.columns):
        raise table.error(
            f"it has {len(table.columns)} columns and no header, and {choices.saved.origin} has "
            f"{len(wanted)} ({listed(wanted, 20)}). Save the reading again."
        )
    table.columns = dict(zip(wanted, table.columns.values(), strict=True))
    table.has_header = True


def as_saved(table: Table, what: str, choices: Choices) -> Choices:
    """The choices for this table, with a kind or a purpose for every column. Flags overrule."""
    if (saved := choices.saved) is None:
        return choices
    words = {}
    for wanted, word in saved.columns[what].items():
        free = table.columns.keys() - saved.columns[what].keys()
        if name := wanted if wanted in table.columns else names.find(wanted, free):
            words[name] = word
        elif word != "ignored":
            raise table.error(
                f"the column {wanted!r}, a {word} in {saved.origin}, has gone. It has "
                f"{listed(table.columns, 20)}. Restore it, or correct the saved reading."
            )
    flagged = chosen_kinds(list(table.columns), choices)
    if new := [name for name in table.columns if name not in words and name not in flagged]:
        table.note(f"warning: {listed(new)} not in {saved.origin}, and ignored.")
    purposes = {
        purpose: [name for name, word in words.items() if word == purpose and name not in flagged]
        for purpose in PURPOSES[what]
    }
    times = () if choices.time_column else tuple(purposes.pop("time", ()))
    keys = {
        f"{purpose}_column": getattr(choices, f"{purpose}_column") or next(iter(found), None)
        for purpose, found in purposes.items()
    }
    taken = {names.find(key, table.columns) for key in keys.values() if key} | {*times}
    kinds = {
        name: KINDS.get(words.get(name, ""), "ignore")
        for name in table.columns
        if name not in taken
    }
    return replace(choices, saved_kinds=kinds, saved_times=times, **keys)  # type: ignore[arg-type]
