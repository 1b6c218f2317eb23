"""Graphs whose nodes and edges each carry a dictionary: NetworkX, and GraphML."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hcoda.reading.table import Table


def table_of(
    records: Sequence[tuple], n_keys: int, title: str, place: Callable[[int], str], **details: Any
) -> Table:
    """A record is an id, or two ends, and then a dictionary. A vector gives several columns."""
    keys = ["(id)"] if n_keys == 1 else ["(source)", "(target)"]
    columns = [pd.Series([record[at] for record in records], dtype=object) for at in range(n_keys)]
    frame = pd.DataFrame([_flat(record[-1]) for record in records], index=range(len(records)))
    columns += [column for _, column in frame.items()]
    return Table.of([*keys, *frame.columns], columns, title=title, place=place, **details)


def _flat(data: Mapping[Any, Any]) -> dict[Any, Any]:
    flat: dict[Any, Any] = {}
    for name, value in data.items():
        if isinstance(value, list | tuple | np.ndarray) and _is_vector(value):
            flat.update((f"{name}{at}", item) for at, item in enumerate(value))
        else:
            flat[name] = value
    return flat


def _is_vector(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype.kind in "biuf"
    return all(isinstance(item, int | float | np.number) for item in value)
