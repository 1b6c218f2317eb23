"""From the five raw tables of the Four Area bibliography to the paper's co-author graph."""

from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.parts.attributes import Attributes
from hcoda.parts.pairs import jaccard

AREAS = {
    "DB": ("ICDE", "VLDB", "SIGMOD", "PODS", "EDBT"),
    "DM": ("KDD", "PAKDD", "ICDM", "PKDD", "SDM"),
    "ML": ("IJCAI", "AAAI", "ICML", "ECML", "CVPR"),
    "IR": ("SIGIR", "WWW", "ECIR", "WSDM", "CIKM"),
}
VENUES = tuple(venue for venues in AREAS.values() for venue in venues)
_AREA_OF = {venue: area for area, venues in enumerate(AREAS.values()) for venue in venues}


def build_graph(folder: str | Path) -> Graph:
    """Authors with a paper count a venue, joined by edges with a paper count an area.

    The weights are the paper's: joint papers, 1 / co-authors, and joint over either's papers.
    """
    folder = Path(folder)
    names = dict(_pairs(folder / "author.txt"))
    venue_of, authors_of = _read_papers(folder, {key: row for row, key in enumerate(names)})
    venue_counts = np.zeros((len(names), len(VENUES)))
    joint: dict[tuple[int, int], list[int]] = defaultdict(lambda: [0] * len(AREAS))
    for paper, authors in authors_of.items():
        venue_counts[list(authors), VENUES.index(venue_of[paper])] += 1
        for pair in combinations(sorted(authors), 2):
            joint[pair][_AREA_OF[venue_of[paper]]] += 1

    pairs = sorted(joint)
    edges = np.array(pairs, dtype=np.int32).reshape(-1, 2)
    joint_counts = np.array([joint[pair] for pair in pairs], dtype=float).reshape(-1, len(AREAS))
    weights, papers = joint_counts.sum(axis=1), venue_counts.sum(axis=1)
    namesakes = Counter(names.values())
    return Graph(
        [name if namesakes[name] == 1 else f"{name} ({key})" for key, name in names.items()],
        edges,
        weights=weights,
        node_data=Attributes(len(names), counts=venue_counts, count_names=VENUES),
        edge_data=Attributes(len(edges), counts=joint_counts, count_names=tuple(AREAS)),
        triangle_weights=jaccard(weights, papers[edges[:, 0]], papers[edges[:, 1]]),
    )


def area_counts(graph: Graph) -> np.ndarray:
    """(n_nodes, 4): each author's papers in the areas, in the order of `AREAS`."""
    areas = [_AREA_OF[venue] for venue in graph.node_data.count_names]
    return graph.node_data.counts.to_dense() @ np.eye(len(AREAS))[areas]


def main_areas(graph: Graph) -> np.ndarray:
    """The area, from 1, in which each author has most papers."""
    return area_counts(graph).argmax(axis=1) + 1


def _read_papers(folder: Path, rows: dict[str, int]) -> tuple[dict[str, str], dict[str, set[int]]]:
    venues = {key: name.removesuffix(" Conference") for key, name in _pairs(folder / "conf.txt")}
    if unknown := set(venues.values()) - set(VENUES):
        raise InputError(f"{folder / 'conf.txt'}: {min(unknown)!r} is in none of the four areas.")
    papers = {key for key, _ in _pairs(folder / "paper.txt")}
    venue_of = {}
    for paper, venue in _pairs(path := folder / "paper_conf.txt"):
        if paper not in papers or venue not in venues:
            raise InputError(f"{path}: paper {paper} or venue {venue} is not in its table.")
        venue_of[paper] = venues[venue]
    authors_of = defaultdict(set)
    for paper, author in _pairs(path := folder / "paper_author.txt"):
        if paper not in venue_of or author not in rows:
            raise InputError(f"{path}: paper {paper} has no venue, or author {author} no name.")
        authors_of[paper].add(rows[author])
    return venue_of, authors_of


def _pairs(path: Path) -> list[tuple[str, str]]:
    try:
        lines = path.read_text(encoding="utf-8-sig").split("\n")
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None
    pairs = []
    for number, line in enumerate(lines, 1):
        key, tab, value = line.partition("\t")
        if tab:
            pairs.append((key.strip(), value.strip()))
        elif line.strip():
            raise InputError(f"{path}, line {number}: expected two fields with a tab between.")
    return pairs
