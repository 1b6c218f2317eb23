"""A report's blocks as one self-contained HTML page, or as Markdown beside its figures."""

import base64
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from hcoda.study.report.blocks import (
    Block,
    Figure,
    Findings,
    Heading,
    Links,
    Paragraph,
    Strong,
    Table,
    Verdict,
)

# An underscore inside a word is no markup, and reads better bare.
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])")


def render_html(blocks: Sequence[Block], figures: Path) -> str:
    def picture(name: str) -> str:
        return base64.b64encode((figures / f"{name}.png").read_bytes()).decode()

    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    typed = [(type(block).__name__, block) for block in blocks]
    template = environment.get_template("page.html")
    return template.render(blocks=typed, picture=picture, html_table=_html_table)


def render_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_markdown_block, blocks)) + "\n"


def markdown_table(frame: pd.DataFrame, is_left: list[bool]) -> str:
    """Markdown has one row of headers, so the levels of a header are joined.

    pandas would pad every line to the length of the longest sentence.
    """
    levels = frame.columns.to_frame().itertuples(index=False)
    header = [_markdown(", ".join(filter(None, names))) for names in levels]
    rule = ["---" if left else "--:" for left in is_left]
    rows = frame.map(_markdown).itertuples(index=False)
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (header, rule, *rows))


def _markdown_table(table: Table) -> str:
    is_left = [at < table.left for at in range(table.frame.shape[1])]
    return markdown_table(table.frame, [*is_left[:-1], is_left[-1] or table.prose])


def _html_table(table: Table) -> str:
    frame = table.frame.map(_html).rename(columns=_html)
    classes = [f"left-{min(table.left, 6)}", *["prose"] * table.prose]
    return frame.rename_axis(columns=[None] * frame.columns.nlevels).to_html(
        index=False, escape=False, border=0, classes=classes
    )


def _html(cell: str | Strong) -> str:
    if isinstance(cell, Verdict):
        colour = escape(cell.text.replace(" ", "-"))
        return f'<strong class="verdict {colour}">{_html(cell.text)}</strong>'
    if isinstance(cell, Strong):
        return f"<strong>{_html(cell.text)}</strong>"
    return escape(" ".join(cell.split()))


def _markdown(cell: str | Strong) -> str:
    if isinstance(cell, Strong):
        return f"**{_markdown(cell.text)}**"
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", " ".join(cell.split()))


def _markdown_block(block: Block) -> str:
    match block:
        case Findings(lines, title):
            items = [f"- {f'**{lead}.** ' * bool(lead)}{_markdown(text)}" for lead, text in lines]
            return f"**{title}**\n\n" * bool(title) + "\n".join(items)
        case Heading(text, level):
            return f"{'#' * level} {_markdown(text)}"
        case Paragraph(text, is_notice):
            return f"{'> ' * is_notice}{_markdown(text)}"
        case Links(titles):
            return "\n".join(
                f"- [{_markdown(title)}]({address.replace('.html', '.md')})"
                for address, title in titles.items()
            )
        case Figure(name, caption):
            return f"![{name}](figures/{name}.png)\n\n{_markdown(caption)}"
        case Table(caption, folded=True):
            summary = f"<summary>{_markdown(caption)}</summary>"
            return f"<details>{summary}\n\n{_markdown_table(block)}\n</details>"
        case _:
            return f"{_markdown(block.caption)}\n\n{_markdown_table(block)}".strip()
