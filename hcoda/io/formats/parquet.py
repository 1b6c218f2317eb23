"""Parquet tables."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from hcoda import memory
from hcoda.errors import InputError
from hcoda.io import limits
from hcoda.io.table import Table

_MEMORY_PER_CELL = 40


def is_parquet(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        if file.read(5) == b"PAR1\x15":
            return True
    return path.suffix.lower() in (".parquet", ".pq", ".parq")


def frame_of_arrow(table: Any) -> Any:
    """A nested field is a column such as `user.age`."""
    from pyarrow.types import is_struct

    while any(map(is_struct, table.schema.types)):
        table = table.flatten()
    # Long ids with a gap among them would lose digits as floats.
    try:
        return table.to_pandas(integer_object_nulls=True)
    except (TypeError, ValueError, NotImplementedError):
        # pandas records types, such as Arrow's lists, that it cannot rebuild.
        frame = table.replace_schema_metadata().to_pandas(integer_object_nulls=True)
        return frame.rename(columns={"__index_level_0__": ""})


def read_parquet(path: Path, most_rows: int | None = None) -> Table:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            n_rows, schema = file.metadata.num_rows, file.schema_arrow
            limits.check_columns(len(schema), path)
            if is_partial := most_rows is not None and n_rows > most_rows:
                table = pyarrow.Table.from_batches([next(file.iter_batches(most_rows))], schema)
            else:
                memory.require(n_rows * len(schema) * _MEMORY_PER_CELL, f"reading {path}")
                table = file.read()
        frame = frame_of_arrow(table)
    except (OSError, pyarrow.ArrowException) as error:
        raise InputError(f"{path} cannot be read as Parquet ({error}). Save it again.") from None
    details = {"origin": str(path), "from_file": True, "is_partial": is_partial}
    return Table.of_frame(frame, path.name, place=lambda row: f"row {row + 1}", **details)
