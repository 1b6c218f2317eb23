"""Tables as LaTeX, escaped so that text stays text, and split so that each fits a page."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from hcoda.study.report.blocks import ABSENT

_ESCAPES = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
    "–": "--",
    "±": r"$\pm$",
}
# In characters of \footnotesize: the line of the `article` class, and what parts two columns.
_PAGE_WIDTH, _GAP = 76, 2
_LINES_A_PAGE = 45
# Longer headers and cells are set on several lines.
_HEADER_LINE, _CELL_LINE = 10, 20


def latex_table(frame: pd.DataFrame, caption: str = "") -> str:
    cells = frame.map(lambda cell: _stacked(cell, _CELL_LINE))
    cells.columns = [_stacked(name, _HEADER_LINE) for name in frame.columns]
    styler = cells.style.hide(axis="index")
    tabular = styler.to_latex(column_format=f"@{{}}{'r' * cells.shape[1]}@{{}}", hrules=True)
    title = f"{_escaped(caption)}\\\\*\n" if caption else ""
    settings = r"\footnotesize\setlength{\tabcolsep}{3pt}\raggedright\noindent"
    return f"{{{settings}% needs booktabs\n{title}{tabular}\\par}}\n"


def latex_tables(frame: pd.DataFrame, n_keys: int, caption: str) -> list[str]:
    """Every part repeats the first `n_keys` columns."""
    return [latex_table(part, caption) for part in _parts(frame, n_keys)]


def _parts(frame: pd.DataFrame, n_keys: int) -> Iterator[pd.DataFrame]:
    headers = [min(len(name), _HEADER_LINE) for name in frame.columns]
    widths = frame.map(len).max().clip(headers, _CELL_LINE) + _GAP
    room = _PAGE_WIDTH - widths.iloc[:n_keys].sum()
    columns_a_part = max(room // widths.iloc[n_keys:].max(), 1)
    height = frame.map(lambda cell: len(textwrap.wrap(cell, _CELL_LINE))).max(axis=None)
    rows_a_part = max(_LINES_A_PAGE // height, 1)
    for first in range(n_keys, frame.shape[1], columns_a_part):
        values = frame.iloc[:, first : first + columns_a_part]
        part = pd.concat([frame.iloc[:, :n_keys], values], axis=1)[(values != ABSENT).any(axis=1)]
        for top in range(0, len(part), rows_a_part):
            yield part.iloc[top : top + rows_a_part]


def _stacked(text: str, width: int) -> str:
    lines = [_escaped(line) for line in textwrap.wrap(text, width)]
    joined = r"\\".join(lines)
    return rf"\shortstack[r]{{{joined}}}" if len(lines) > 1 else joined


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(sign, sign) for sign in " ".join(text.split()))
