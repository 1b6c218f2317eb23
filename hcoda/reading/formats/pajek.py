"""Pajek's .net. NetworkX's reader would merge vertices that share a label, and knows no lists."""

import re
from collections.abc import Iterator
from typing import Any

from hcoda.errors import InputError
from hcoda.reading import limits
from hcoda.reading.records import tables_of
from hcoda.reading.table import UNNAMED_VALUE, Tables
from hcoda.reading.text.file import File

_OPENING = re.compile(r"(?im)^[ \t]*\*vertices[ \t]+\d")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def recognises(file: File) -> bool:
    return bool(_OPENING.search(file.opening))


def read(file: File) -> Tables:
    nodes: dict[int, dict[str, str]] = {}
    edges: list[tuple] = []
    section, row, first_mode, directed = "", 0, 0, False
    for number, line in enumerate(file.take_text().split("\n"), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if not words or words[0].startswith(("%", "/*")):
            continue
        try:
            if words[0].startswith("*"):
                section, row = words[0].lower(), 0
                if section in ("*partition", "*vector", "*cluster", "*permutation"):
                    break
                if section == "*vertices":
                    if nodes:
                        raise InputError(f"{file.path} holds several networks. Save one by itself.")
                    limits.check_memory(0, 20 * int(words[1]), file.path)
                    nodes = {node + 1: {} for node in range(int(words[1]))}
                    first_mode = int(words[2]) if words[2:] else 0
            elif section == "*vertices":
                nodes[int(words[0])].update(label=words[1] if words[1:] else "")
            elif nodes:
                row += 1
                directed |= section.startswith("*arcs")
                for source, target, data in _edges(section, words, row, first_mode):
                    if source not in nodes or target not in nodes:
                        raise KeyError
                    edges.append((str(source), str(target), data))
        except InputError:
            raise
        except (ValueError, KeyError, IndexError):
            raise InputError(
                f"{file.path}, line {number}: this is no line of a {section} section with vertices "
                f"from 1 to {len(nodes)}. Correct it."
            ) from None
    records = [(str(node), data) for node, data in nodes.items()]
    return tables_of(file, records, edges, directed=directed, two_mode=bool(first_mode) or None)


def _edges(
    section: str, words: list[str], row: int, first_mode: int
) -> Iterator[tuple[int, int, Any]]:
    if section in ("*arcslist", "*edgeslist"):
        yield from ((int(words[0]), abs(int(word)), {}) for word in words[1:])
    elif section == "*matrix":
        cells = enumerate(map(float, words), first_mode + 1)
        yield from ((row, column, {UNNAMED_VALUE: value}) for column, value in cells if value)
    elif section in ("*arcs", "*edges"):
        ends = [int(word) for word in words[:2]]
        source, target = sorted(ends) if first_mode else ends
        has_value = words[2:] and re.match(r"[-+.\d]", words[2])
        yield source, target, {UNNAMED_VALUE: float(words[2])} if has_value else {}
    else:
        raise ValueError
