"""What is refused before it is read."""

from hcoda import memory
from hcoda.errors import InputError

MOST_COLUMNS = 200_000
MOST_UNPACKED = 64 * 10**9
MOST_WORKBOOK_XML = 4 * 10**9
# Peak memory of reading, measured on edge lists with short ids and on tables of digits.
_PER_BYTE, _PER_CELL = 4, 24


def check_columns(count: int, origin: object) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"{origin} has {count:,} columns, and the limit is {MOST_COLUMNS:,}. Remove the empty "
            "ones, or give wide data as a sparse matrix to Graph.from_arrays."
        )


def check_table(n_rows: int, n_columns: int, origin: object) -> None:
    """For a table that can be far larger than its file, since the file leaves empty cells out."""
    check_columns(n_columns, origin)
    check_memory(0, n_rows * n_columns, origin)


def check_unpacked(n_bytes: int, origin: object, most: int = MOST_UNPACKED) -> None:
    if n_bytes > most:
        raise InputError(
            f"{origin} unpacks to over {most / 1e9:g} GB, which is the limit. "
            "Give a smaller part, or the tables as Parquet."
        )


def check_memory(n_bytes: int, n_cells: int, origin: object, *, at_least: bool = False) -> None:
    needed = _PER_BYTE * n_bytes + _PER_CELL * n_cells
    memory.require(needed, f"reading {origin}", at_least=at_least)
