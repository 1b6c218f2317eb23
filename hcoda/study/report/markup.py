"""Text and tables as Markdown and LaTeX, escaped so that text stays text."""

import re

from hcoda.study.report.blocks import Strong, Table

_LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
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


def markdown(text: str) -> str:
    # An underscore inside a word is no markup, and reads better bare.
    specials = r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])"
    escaped = re.sub(specials, r"\\\g<0>", " ".join(text.split()))
    return f"**{escaped}**" if isinstance(text, Strong) else escaped


def latex(text: str) -> str:
    return "".join(_LATEX.get(sign, sign) for sign in " ".join(text.split()))


def markdown_table(table: Table) -> str:
    rule = ["---" if at in table.text_columns else "--:" for at in range(len(table.header))]
    header, *rows = ([markdown(cell) for cell in row] for row in (table.header, *table.rows))
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *rows))


def latex_table(table: Table) -> str:
    columns = "".join("l" if at in table.text_columns else "r" for at in range(len(table.header)))
    header, *rows = (" & ".join(map(latex, row)) + r" \\" for row in (table.header, *table.rows))
    lines = [rf"\begin{{tabular}}{{{columns}}} % needs booktabs", r"\toprule", header, r"\midrule"]
    return "\n".join([*lines, *rows, r"\bottomrule", r"\end{tabular}", ""])
