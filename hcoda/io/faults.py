"""Bad rows and cells: a few are passed over, counted and located. Many are an error."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.errors import InputError, fixed_by
from hcoda.io.cells.labels import distinct_texts
from hcoda.io.choices import Choices
from hcoda.io.table import Table
from hcoda.wording import counted, listed

# Beyond this share of the rows, a fault is likelier to be in the reading than in the file. A short
# table may have a handful more, up to the second share.
_FEW, _HANDFUL, _MOST = 0.05, 5, 0.125
_LOCATED = 3


def are_few(n_bad: int, n_rows: int) -> bool:
    return n_bad <= min(_FEW * n_rows + _HANDFUL, _MOST * n_rows)


def pass_over(
    table: Table, is_bad: np.ndarray, what: str, error: InputError, choices: Choices
) -> None:
    """Note that `what` was done, with `{}` for the count; or raise the first one's `error`."""
    rows = np.flatnonzero(is_bad)
    if not (are_few(len(rows), len(table)) or (choices.skip_bad and len(rows) < len(table))):
        if 1 < len(rows) < len(table):
            error.args = (
                f"{error} This is so in {len(rows):,} of {len(table):,} rows; "
                f"{table.flag('skip_bad')} passes over them.",
            )
            fixed_by(error, *error._fixes, {"skip_bad": True})
        raise error
    places = listed(map(table.place, rows[:_LOCATED].tolist())) + " ..." * (len(rows) > _LOCATED)
    table.note(f"warning: {what.replace('{}', counted(len(rows), 'row'), 1)} ({places}).")


def skip_bad_rows(table: Table, keys: list[str], choices: Choices) -> dict[str, np.ndarray]:
    """Finds the rows that are damaged, or lack one of the `keys`. Returns them by their fault."""
    is_damaged = np.zeros(len(table), bool)
    is_damaged[list(table.damaged)] = True
    found = {}
    if table.damaged:
        row, problem = next(iter(table.damaged.items()))
        what = "skipped {} that cannot be read"
        pass_over(table, is_damaged, what, table.error(problem, row), choices)
        found["it cannot be read"] = np.flatnonzero(is_damaged)
    for key in keys:
        if key in table.absent:
            raise table.error(f"{table.absent[key]} has no column {key!r}. Add it, or rename it.")
        if (is_empty := _are_empty(table, key) & ~is_damaged).any():
            hint = " (read_csv needs keep_default_na=False for the id NA)" * (not table.from_file)
            problem = f"the id is empty{hint}. Fill it in, or remove the row."
            error = table.error(problem, int(is_empty.argmax()), key)
            pass_over(table, is_empty, f"skipped {{}} with no {key}{hint}", error, choices)
            found[f"it has no {key}"] = np.flatnonzero(is_empty)
            is_damaged |= is_empty
    if is_damaged.all():
        raise table.error(f"no row has {' and '.join(keys)}. Name other columns.")
    return found


def _are_empty(table: Table, name: str) -> np.ndarray:
    column = table.columns[name]
    if column.dtype.kind in "iuf":
        return column.isna().to_numpy()
    if getattr(column.dtype, "storage", "") == "pyarrow" and table.from_file:
        return _are_blank(pa.array(column))
    codes, texts = distinct_texts(column, trim=table.from_file)
    return np.array([not text for text in texts], bool)[codes]


def _are_blank(texts: Any) -> np.ndarray:
    is_blank = pc.equal(pc.binary_length(texts), 0)
    if any(map(_may_hold_spaces, getattr(texts, "chunks", [texts]))):
        is_blank = pc.or_(is_blank, pc.utf8_is_space(texts))
    return is_blank.fill_null(True).to_numpy(zero_copy_only=False)


def _may_hold_spaces(texts: Any) -> bool:
    """Far quicker than a look at each cell. As signed bytes, all beyond ASCII are negative."""
    letters = np.frombuffer(texts.buffers()[2] or b"", np.int8)
    return bool(letters.min(initial=127) <= ord(" "))
