"""Parquet tables, through the optional pyarrow."""

from pathlib import Path

from hcoda import memory
from hcoda.errors import InputError
from hcoda.reading.table import Table

_MEMORY_PER_CELL = 40


def is_parquet(path: Path) -> bool:
    return path.suffix.lower() in (".parquet", ".pq", ".parq")


def read_parquet(path: Path) -> Table:
    """`path` is one file, or a folder of parts as Spark writes them."""
    try:
        import pyarrow
        import pyarrow.dataset
    except ImportError:
        raise InputError(
            f"Reading {path} needs pyarrow. Run `pip install pyarrow`, or save the table as CSV."
        ) from None
    try:
        parts = pyarrow.dataset.dataset(path.absolute(), format="parquet", partitioning="hive")
        memory.require(parts.count_rows() * len(parts.schema) * _MEMORY_PER_CELL, f"reading {path}")
        # Long ids with a gap among them would lose digits as floats.
        frame = parts.to_table().to_pandas(integer_object_nulls=True)
    except (OSError, pyarrow.ArrowException) as error:
        raise InputError(f"{path} cannot be read as Parquet ({error}). Save it again.") from None
    return Table.of_frame(
        frame, path.name, origin=str(path), from_file=True, place=lambda row: f"row {row + 1}"
    )
