"""Parquet tables."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from hcoda import memory
from hcoda.errors import InputError
from hcoda.reading import limits
from hcoda.reading.table import Table

_MEMORY_PER_CELL = 40


def is_parquet(path: Path) -> bool:
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            if file.read(5) == b"PAR1\x15":
                return True
    return path.suffix.lower() in (".parquet", ".pq", ".parq")


def frame_of_arrow(table: Any) -> Any:
    # Long ids with a gap among them would lose digits as floats.
    try:
        return table.to_pandas(integer_object_nulls=True)
    except (TypeError, ValueError, NotImplementedError):
        # pandas records types, such as Arrow's lists, that it cannot rebuild.
        frame = table.replace_schema_metadata().to_pandas(integer_object_nulls=True)
        return frame.rename(columns={"__index_level_0__": ""})


def read_parquet(path: Path) -> Table:
    """`path` is one file, or a folder of parts as Spark writes them."""
    import pyarrow.dataset

    try:
        parts = pyarrow.dataset.dataset(path.absolute(), format="parquet", partitioning="hive")
        memory.require(parts.count_rows() * len(parts.schema) * _MEMORY_PER_CELL, f"reading {path}")
        limits.check_columns(len(parts.schema), path)
        frame = frame_of_arrow(parts.to_table())
    except (OSError, pyarrow.ArrowException) as error:
        raise InputError(f"{path} cannot be read as Parquet ({error}). Save it again.") from None
    return Table.of_frame(
        frame, path.name, origin=str(path), from_file=True, place=lambda row: f"row {row + 1}"
    )
