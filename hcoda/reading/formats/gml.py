"""GML, through NetworkX."""

import re

from hcoda.errors import InputError
from hcoda.reading.records import networkx_records, tables_of
from hcoda.reading.table import Tables
from hcoda.reading.text.file import File

_OPENING = re.compile(r'(?:\s*(?:#.*\n|(?:Creator|Version)\s+(?:"[^"]*"|\S+)))*\s*graph\s*\[')
# Text and comments match first, so that nothing in them is taken for a number.
_C_NUMBER = re.compile(
    r'"[^"]*"|#.*|\b(?P<key>[a-z]\w*)(?P<gap>\s+)(?P<sign>[+-]?)'
    r"(?:(?P<digits>\d+)(?P<exponent>e[+-]?\d+)|(?P<word>inf|nan)(?:inity)?)\b",
    re.IGNORECASE,
)
_NAMES = ("id", "label", "source", "target")
_DRAWING = ("graphics", "LabelGraphics")


def recognises(file: File) -> bool:
    return bool(_OPENING.match(file.opening))


def read(file: File) -> Tables:
    import networkx

    text = file.take_text().encode("ascii", "xmlcharrefreplace").decode()
    opening = _OPENING.match(text)
    assert opening is not None
    # Published files repeat edges without saying so. Read as directed, each stays as written.
    body = re.sub(r"(?m)^\s*multigraph\s+\d", "", text[opening.end() :])
    directed = re.search(r"\bdirected\s+(\d)", body.partition("node")[0])
    body = body.replace(directed[0], "", 1) if directed else body
    # NetworkX takes no key that starts with an underscore, as graph-tool's do.
    body = re.sub(r"(?m)^(\s*)_+(?=\w)", r"\1", body)
    body = _C_NUMBER.sub(_respelled, body)
    lines = "\n" * opening[0].count("\n") + f"graph [ multigraph 1 directed 1 {body}"
    try:
        graph = networkx.parse_gml(lines, label=None)
    except (networkx.NetworkXError, RecursionError, TypeError, AttributeError) as error:
        raise InputError(f"{file.path} cannot be read as GML: {error}. Export it again.") from None
    is_directed = bool(directed and directed[1] == "1")
    return tables_of(file, *networkx_records(graph, _DRAWING), directed=is_directed)


def _respelled(match: re.Match[str]) -> str:
    """igraph prints numbers as C does. NetworkX would read `1e-05` as 1, and a key `e` of -5."""
    key, gap, sign, digits, exponent, word = match.groups()
    if digits:
        return f"{key}{gap}{sign}{digits}.0{exponent}"
    if word and key not in _NAMES:
        return key + gap + ("NAN" if word.lower() == "nan" else f"{sign}INF")
    return match[0]
