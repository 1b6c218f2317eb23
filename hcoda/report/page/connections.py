"""Lays out the communities as discs, near those that they link to."""

from typing import NamedTuple

import numpy as np

from hcoda.graph import Graph

WIDTH, HEIGHT = 1100, 560
_MOST_DISCS = 60
_LINES_A_DISC = 2
_ROUNDS = 300


class Disc(NamedTuple):
    community: int
    n_nodes: int
    x: int
    y: int
    radius: int
    is_odd: bool


class Line(NamedTuple):
    first: Disc
    second: Disc
    n_edges: int
    width: float


class Connections(NamedTuple):
    discs: list[Disc]
    lines: list[Line]


def draw_connections(graph: Graph, communities: np.ndarray, oddest: list[int]) -> Connections:
    """The `oddest` and the largest communities, each with lines to those that it links to most."""
    sizes = np.bincount(communities)
    ranked = np.lexsort((-sizes, ~np.isin(np.arange(len(sizes)), oddest)))
    shown = ranked[sizes[ranked] > 0][:_MOST_DISCS]
    count, places = len(shown), np.full(len(sizes), len(shown))
    places[shown] = np.arange(count)
    cells = places[communities][graph.edges] @ [count + 1, 1]
    links = np.bincount(cells, minlength=(count + 1) ** 2).reshape(count + 1, -1)[:count, :count]
    links = (links + links.T) * ~np.eye(count, dtype=bool)
    is_drawn = links >= np.maximum(np.sort(links)[:, -min(_LINES_A_DISC, count)], 1)[:, None]
    is_drawn &= is_drawn.cumsum(axis=1) <= _LINES_A_DISC
    is_drawn |= is_drawn.T
    radii = 11 + min(50, 80 / count**0.5) * np.sqrt(sizes[shown] / sizes.max())
    discs = [
        Disc(int(at), int(sizes[at]), round(x), round(y), round(radius), at in oddest)
        for at, (x, y), radius in zip(shown, _placed(is_drawn, radii), radii, strict=True)
    ]
    return Connections(
        discs,
        [
            Line(discs[i], discs[j], links[i, j], round(1 + 6 * links[i, j] / links.max(), 1))
            for i, j in np.argwhere(np.triu(is_drawn))
        ],
    )


def _placed(is_linked: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Springs along the lines; discs repel each other, and most where they overlap."""
    count, frame = len(radii), np.array([WIDTH, HEIGHT])
    turns, reach = 2.4 * np.arange(count), np.sqrt((np.arange(count) + 0.5) / count) / 2
    points = frame * (0.5 + reach[:, None] * np.column_stack([np.cos(turns), np.sin(turns)]))
    room = 0.75 * np.sqrt(frame.prod() / count)
    for longest in np.linspace(40, 1, _ROUNDS):
        gaps = points[:, None] - points
        distances = np.linalg.norm(gaps, axis=2) + 1e-6
        overlaps = np.maximum(radii[:, None] + radii + 10 - distances, 0)
        pushes = room**2 / distances * (distances < 2.5 * room) + 30 * overlaps
        pushes -= is_linked * distances**2 / room / 3
        forces = (gaps * (pushes / distances)[..., None]).sum(axis=1)
        forces += (0.5 - points / frame) * room * frame[::-1] / WIDTH
        points += forces * np.minimum(1, longest / (np.linalg.norm(forces, axis=1) + 1e-9))[:, None]
        points = np.clip(points, radii[:, None] + 4, frame - radii[:, None] - 4)
    return points
