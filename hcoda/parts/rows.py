"""The rows of the edge table as they were, before those of one pair were merged."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hcoda.parts.attributes import Attributes

HOUR, DAY = 3600, 86_400
# What a time counts: seconds since 1970, with or without a time of day, or steps of any length.
CLOCK, DATES, STEPS = "clock", "dates", "steps"


@dataclass(frozen=True, eq=False)
class Rows:
    """
    Attributes
    ----------
    ends : (n_rows, 2) the source and the target, as indices into the graph's ids
    edges : (n_rows,) the merged edge that each row went into
    weights : (n_rows,), or None where the table has none
    times : (n_rows,) in `time_unit`, NaN where missing; or None
    type_column : the category of `data` that gives a row's type, if one does
    end_columns : what the table calls the source and the target
    """

    ends: np.ndarray
    edges: np.ndarray
    data: Attributes
    weights: np.ndarray | None = None
    directed: bool = False
    times: np.ndarray | None = None
    time_unit: str = STEPS
    time_column: str | None = None
    type_column: str | None = None
    end_columns: tuple[str, str] = ("source", "target")

    def __len__(self) -> int:
        return len(self.ends)

    def take(self, kept: np.ndarray, **changes: Any) -> "Rows":
        arrays = {name: getattr(self, name) for name in ("ends", "edges", "weights", "times")}
        taken = {k: v[kept] for k, v in arrays.items() if v is not None and k not in changes}
        return replace(self, data=self.data.take(kept), **taken, **changes)

    @property
    def types(self) -> np.ndarray | None:
        """(n_rows,) codes from 0; rows of no type share one."""
        if self.type_column is None:
            return None
        return self.data.categories[:, self.data.category_names.index(self.type_column)] + 1


def time_text(value: float, unit: str) -> str:
    if unit == STEPS:
        return f"step {value:,.10g}"
    moment = np.datetime64(int(value), "s").astype("M8[m]" if unit == CLOCK else "M8[D]")
    return str(moment).replace("T", " ")


def hours_of(times: np.ndarray) -> np.ndarray:
    return np.floor(times / HOUR) % 24


def weekdays_of(times: np.ndarray) -> np.ndarray:
    """From 0 for Monday."""
    return (np.floor(times / DAY) + 3) % 7
