"""Tables as LaTeX, escaped so that text stays text, and split so that each fits a page."""

import textwrap
from collections.abc import Container, Iterator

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
# In points. The page is that of the `article` class, which is narrower than most journals'.
_PAGE_WIDTH, _PADDING = 345, 3
_LINES_A_PAGE = 45
# At \footnotesize, no smaller than the widest sign of each class in Computer Modern.
_WIDE, _NARROW, _DIGIT, _USUAL = 7.8, 2.9, 4.3, 4.8
# In characters: longer headers and cells are set on several lines.
_HEADER_LINE, _CELL_LINE, _CAPTION_LINE = 7, 20, 70


def latex_table(frame: pd.DataFrame, caption: str = "", left: Container[str] = ()) -> str:
    """The columns that are named in `left` are aligned so."""
    sides = ["l" if name in left else "r" for name in frame.columns]
    cells = frame.map(lambda cell: _stacked(_cell_lines(cell), "l"))
    cells.columns = list(map(_stacked, map(_header_lines, frame.columns), sides))
    styler = cells.style.hide(axis="index")
    tabular = styler.to_latex(column_format=f"@{{}}{''.join(sides)}@{{}}", hrules=True)
    titles = "".join(
        f"\\multicolumn{{{len(sides)}}}{{@{{}}l@{{}}}}{{{_escaped(line)}}} \\\\\n"
        for line in textwrap.wrap(caption, _CAPTION_LINE)
    )
    tabular = tabular.replace("\\toprule", f"{titles}\\toprule", 1).rstrip()
    settings = rf"\footnotesize\setlength{{\tabcolsep}}{{{_PADDING}pt}}\noindent"
    return f"{{{settings}% needs booktabs\n{tabular}}}\n"


def parts_of_a_page(frame: pd.DataFrame, n_keys: int) -> Iterator[pd.DataFrame]:
    """Every part repeats the first `n_keys` columns."""
    widths = [_column_width(name, cells) for name, cells in frame.items()]
    groups: list[list[int]] = [[]]
    for at in range(n_keys, len(widths)):
        if groups[-1] and sum(widths[i] for i in (*range(n_keys), *groups[-1], at)) > _PAGE_WIDTH:
            groups.append([])
        groups[-1].append(at)
    for group in groups:
        part = frame.iloc[:, [*range(n_keys), *group]][(frame.iloc[:, group] != ABSENT).any(axis=1)]
        step = max(1, _LINES_A_PAGE // part.map(_cell_lines).map(len).max(axis=None))
        for first in range(0, len(part), step):
            yield part.iloc[first : first + step]


def _header_lines(name: str) -> list[str]:
    lines = textwrap.wrap(name, _HEADER_LINE, break_long_words=False)
    return [piece for line in lines for piece in _cell_lines(line)]


def _cell_lines(cell: str) -> list[str]:
    return textwrap.wrap(cell, _CELL_LINE)


def _stacked(lines: list[str], side: str) -> str:
    text = r"\\".join(map(_escaped, lines))
    return rf"\shortstack[{side}]{{{text}}}" if len(lines) > 1 else text


def _column_width(name: str, cells: pd.Series) -> float:
    lines = _header_lines(name) + [line for cell in cells for line in _cell_lines(cell)]
    return max(sum(map(_sign_width, line)) for line in lines) + 2 * _PADDING


def _sign_width(sign: str) -> float:
    if sign.isupper() or sign in "mw%±=+&#<>":
        return _WIDE
    if sign.isdigit():
        return _DIGIT
    return _NARROW if sign in " .,il" else _USUAL


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(sign, sign) for sign in " ".join(text.split()))
