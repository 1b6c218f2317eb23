"""Numbers ids that are small whole numbers. Each is its own slot in a table, so none is hashed."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hcoda.compute import threads

# So many digits always fit in 32 bits.
_MOST_DIGITS = 9


def factorize_serial_numbers(texts: Any) -> tuple[np.ndarray, Any] | None:
    """As `hashing.factorize_texts`. None unless all are such numbers, plainly spelt."""
    if texts.null_count or _numbers(texts[:99]) is None:
        return None
    with threads.using(pa.cpu_count()):
        parts = threads.each(_numbers, [chunk for chunk in texts.chunks if len(chunk)])
    if any(part is None for part in parts):
        return None
    numbers = np.concatenate(parts)
    if not int(numbers.max()) < 2 * len(numbers) < 2**31:
        return None
    # The table first holds the row in which each number first appears, and then its place.
    table = np.full(numbers.max() + 1, len(numbers), np.int32)
    np.minimum.at(table, numbers, np.arange(len(numbers), dtype=np.int32))
    found = numbers[np.sort(table[table < len(numbers)])]
    table[found] = np.arange(len(found))
    return table[numbers], pa.array(found).cast(pa.string())


def _numbers(texts: Any) -> Any:
    lengths = pc.binary_length(texts)
    if not pc.all(pc.ascii_is_decimal(texts)).as_py() or pc.max(lengths).as_py() > _MOST_DIGITS:
        return None
    has_idle_zero = pc.any(pc.and_(pc.starts_with(texts, "0"), pc.greater(lengths, 1))).as_py()
    return None if has_idle_zero else texts.cast(pa.int32()).to_numpy()
