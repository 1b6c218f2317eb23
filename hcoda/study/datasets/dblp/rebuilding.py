"""Rebuild the paper's snapshot of Four Area from its node table and DBLP of January 2016.

The table gives each author's papers by venue, but not which papers, and so not the edges. For each
venue we choose the papers x ∈ {0, 1} that

    maximise Σₚ xₚ · authors(p),  such that  Σ_{p ∋ a} xₚ ≤ count(a)  for every author a.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from html.entities import codepoint2name
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np

from hcoda.errors import InputError
from hcoda.study.datasets.dblp.selection import Paper, without_suffix
from hcoda.study.datasets.four_area import RELEASED_VENUES

# Many choices cover as much. Each paper also gets a small worth of its own, below this, so that
# the best choice is one and the same for every solver and every order of the papers.
_TIE_BREAK = 2**16
_AN_AUTHORSHIP = 2**22
_PERIOD_YEARS = 10

Counts = dict[str, dict[str, int]]


def read_node_table(path: Path) -> Counts:
    """By author and venue."""
    rows = [line.split("|") for line in path.read_text(encoding="utf-8").splitlines() if line]
    if any(len(row) != 1 + len(RELEASED_VENUES) for row in rows):
        raise InputError(f"{path} does not have a name and {len(RELEASED_VENUES)} counts a line.")
    return {name: dict(zip(RELEASED_VENUES, map(int, rest), strict=True)) for name, *rest in rows}


def as_released(name: str) -> str:
    """The table has lost the ampersand of each entity: José is `Joseacute;`."""
    if name.isascii():
        return name
    return "".join(
        f"{codepoint2name[ord(sign)]};" if ord(sign) > 127 and ord(sign) in codepoint2name else sign
        for sign in name
    )


def choose_papers(papers: Sequence[Paper], table: Counts) -> list[Paper]:
    pool = _pooling(papers, table)
    allowed: dict[str, Counter[str]] = defaultdict(Counter)
    for name, counts in table.items():
        for venue, count in counts.items():
            allowed[venue][pool(name)] += count
    possible = defaultdict(list)
    for paper in papers:
        authors = tuple(pool(as_released(name)) for name in paper.authors)
        if all(allowed[paper.venue][name] for name in authors):
            possible[paper.venue].append(paper._replace(authors=authors))
    chosen = {p.key for venue, own in possible.items() for p in _best_packing(own, allowed[venue])}
    return [paper for paper in papers if paper.key in chosen]


def _pooling(papers: Sequence[Paper], table: Counts) -> Callable[[str], str]:
    """The table is some months later than the dump, and DBLP had renamed some people by then.

    So where the dump lacks a name, all who differ from it only in suffix or case share counts.
    """

    def stem(name: str) -> str:
        return without_suffix(name).casefold()

    in_dump = {as_released(name) for paper in papers for name in paper.authors}
    renamed = {stem(name) for name in table.keys() - in_dump}
    return lambda name: stem(name) if stem(name) in renamed else name


def _best_packing(papers: list[Paper], allowed: Mapping[str, int]) -> list[Paper]:
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    names = dict.fromkeys(name for paper in papers for name in paper.authors)
    row_of = {name: row for row, name in enumerate(names)}
    cells = [(row_of[name], at) for at, paper in enumerate(papers) for name in paper.authors]
    wrote = csr_array((np.ones(len(cells)), tuple(np.array(cells).T)))
    worth = [len(p.authors) * _AN_AUTHORSHIP + crc32(p.key.encode()) % _TIE_BREAK for p in papers]
    solved = milp(
        -np.array(worth, float),
        integrality=np.ones(len(papers)),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(wrote, ub=[allowed[name] for name in names]),
        options={"mip_rel_gap": 0},
    )
    if not solved.success:
        raise RuntimeError(f"The solver failed: {solved.message}")
    return [paper for paper, taken in zip(papers, solved.x, strict=True) if taken > 0.5]


def compare(papers: Sequence[Paper], chosen: Sequence[Paper], table: Counts) -> dict[str, Any]:
    """How the table stands to the dump, and how near the chosen papers come to the table."""
    in_dump, rebuilt = _authorships(papers), _authorships(chosen)
    names = {name for name, _ in in_dump}
    kept = {name for name, _ in rebuilt}
    exact = sum(
        all(rebuilt[name, v] == n for v, n in table[name].items()) for name in kept & table.keys()
    )
    keys = {paper.key for paper in chosen}
    is_chosen = np.array([paper.key in keys for paper in papers], float)
    periods = np.array([(paper.year or 0) // _PERIOD_YEARS * _PERIOD_YEARS for paper in papers])
    return {
        "released_authors": len(table),
        "names_in_dump": len(names & table.keys()),
        "exact_rows": exact,
        "papers": len(papers),
        "chosen_papers": len(chosen),
        "lag_one_correlation": float(np.corrcoef(is_chosen[:-1], is_chosen[1:])[0, 1]),
        "periods": [
            {"from": int(first), "papers": int(at.sum()), "chosen": int(is_chosen[at].sum())}
            for first in np.unique(periods)
            for at in [periods == first]
        ],
        "venues": _by_venue(in_dump, rebuilt, table, sorted(names & table.keys())),
    }


def _authorships(papers: Sequence[Paper]) -> Counter[tuple[str, str]]:
    return Counter((as_released(name), p.venue) for p in papers for name in p.authors)


def _by_venue(
    in_dump: Counter, rebuilt: Counter, table: Counts, shared: list[str]
) -> list[dict[str, Any]]:
    """`nearest` tests the order of the columns: it is the venue that a column follows best."""
    theirs = np.array([list(table[name].values()) for name in shared])
    ours = np.array([[in_dump[name, venue] for venue in RELEASED_VENUES] for name in shared])
    count = len(RELEASED_VENUES)
    correlations = np.corrcoef(theirs, ours, rowvar=False)[:count, count:]
    return [
        {
            "venue": venue,
            "dump": sum(n for (_, own), n in in_dump.items() if own == venue),
            "released": sum(row[venue] for row in table.values()),
            "rebuilt": sum(n for (_, own), n in rebuilt.items() if own == venue),
            "nearest": RELEASED_VENUES[correlations[column].argmax()],
        }
        for column, venue in enumerate(RELEASED_VENUES)
    ]
