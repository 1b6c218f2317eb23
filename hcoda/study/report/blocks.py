"""The parts of a report, free of any markup. All of their text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

ABSENT = "–"


@dataclass(frozen=True)
class Strong:
    """A cell to be emphasised."""

    text: str


class Verdict(Strong):
    """One of `verdicts`, shown in its colour."""


@dataclass(frozen=True)
class Findings:
    """Each line may have a few words that lead it."""

    lines: Sequence[tuple[str, str]]
    title: str = ""


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_notice: bool = False


@dataclass(frozen=True)
class Links:
    """By address, what each leads to."""

    titles: dict[str, str]


@dataclass(frozen=True, eq=False)
class Table:
    """The frame's cells are text, and its index is not shown.

    The first `left` columns are aligned left, and so is the last one where it holds `prose`.
    A `folded` table starts closed.
    """

    caption: str
    frame: pd.DataFrame
    left: int = 1
    prose: bool = False
    folded: bool = False


@dataclass(frozen=True)
class Figure:
    """`name` is that of its files in figures/. Small ones stand side by side."""

    name: str
    caption: str
    is_small: bool = False


Block = Findings | Heading | Paragraph | Links | Table | Figure


def number(value: float | None, style: str = ".3f") -> str:
    return ABSENT if pd.isna(value) else format(value, style)


def numbers(values: Any, style: str = ".3f") -> Any:
    """Of a series or a frame."""
    return values.map(lambda value: number(value, style))


def with_interval(table: pd.DataFrame, style: str = ".3f") -> pd.Series:
    """For each row of `estimates`, the mean ± half of its 95% interval."""
    means, halves = numbers(table["mean"], style), numbers(table["high"] - table["mean"], style)
    texts = [
        m if half == ABSENT else f"{m} ± {half}" for m, half in zip(means, halves, strict=True)
    ]
    return pd.Series(texts, table.index, object)


def signed(value: Any, style: str = "+z.3f") -> str:
    """Of an `Estimate`."""
    if pd.isna(value.low):
        return ABSENT if pd.isna(value.mean) else f"{value.mean:{style}} (one seed)"
    return f"{value.mean:{style}} ({value.low:{style}} to {value.high:{style}})"


def spread(table: pd.DataFrame, rows: list[str], columns: list[str], values: str) -> pd.DataFrame:
    """A pivot that keeps the order in which rows and columns first appear."""
    wide = table.pivot(index=rows, columns=columns, values=values)
    firsts = (table.set_index(keys).index.unique() for keys in (rows, columns))
    return wide.reindex(index=next(firsts), columns=next(firsts)).astype(object).fillna(ABSENT)
