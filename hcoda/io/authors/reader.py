"""Reads the six files, checking each against the others."""

import gc
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hcoda.attributes import Attributes
from hcoda.errors import InputError
from hcoda.graph import Graph, jaccard, pair_keys
from hcoda.io.atomic import StrPath
from hcoda.io.authors.lines import Lines, look_up
from hcoda.io.authors.names import EDGE_PREFIX, USUAL_NAMES, FileNames, edge_name


class AuthorsFiles(NamedTuple):
    """A graph with the initial communities of its nodes and edges, from 1."""

    graph: Graph
    node_labels: np.ndarray
    edge_labels: np.ndarray


def read_authors(
    folder: StrPath,
    names: FileNames = USUAL_NAMES,
    *,
    n_nodes: int | None = None,
    n_edges: int | None = None,
    n_communities: int | None = None,
    n_node_attributes: int | None = None,
    n_edge_attributes: int | None = None,
    encoding: str | None = None,
) -> AuthorsFiles:
    """Nodes and edges keep the order of their files. Sizes that are given must be right."""

    def read(tidy: bool) -> AuthorsFiles:
        notes: list[str] = []

        def load(name: str) -> Lines:
            return Lines(Path(folder) / name, encoding, tidy, notes)

        nodes = _Listing(load(names.nodes), "nodes", n_nodes, n_node_attributes)
        if not nodes.names:
            raise InputError(f"{nodes.lines.path} is empty. It needs a line for each node.")
        edges = _Listing(load(names.edges), "edges", n_edges, n_edge_attributes)
        neighbours = _Pairs(load(names.node_node), nodes)
        ends = _ends(edges, nodes, neighbours)
        edges.accept_reversed = lambda: [edge_name(*pair) for pair in nodes.ids[ends[:, ::-1]]]
        weights = _link_weights(neighbours, ends, nodes, edges)
        end_weights = _end_weights(_Pairs(load(names.node_edge), nodes), ends, nodes, edges)
        node_labels = _labels(load(names.node_labels), nodes, n_communities)
        edge_labels = _labels(load(names.edge_labels), edges, n_communities)
        graph = Graph(
            nodes.names,
            ends,
            weights=weights,
            node_data=Attributes(len(nodes.names), counts=nodes.counts),
            edge_data=Attributes(len(ends), counts=edges.counts),
            end_weights=end_weights,
            triangle_weights=_triangle_weights(weights, nodes.counts, edges.counts, ends),
            notes=notes[:1],
        )
        return AuthorsFiles(graph, node_labels, edge_labels)

    # Collections triggered by so many short-lived tuples would be a third of the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return read(tidy=False)
    except InputError as error:
        # Names are exact if they can be: the Java program tells "A" from "A ".
        try:
            return read(tidy=True)
        except InputError:
            raise error from None
    finally:
        if collecting:
            gc.enable()


class _Listing:
    """The node file or the edge file: the names that the other files may use, and counts."""

    def __init__(self, lines: Lines, what: str, length: int | None, width: int | None) -> None:
        if length is not None and len(lines.names) != length:
            problem = f"the file has {len(lines.names)} {what}, and the arguments say {length}."
            problem += " Correct one of them."
            if not lines.names:
                raise InputError(f"{lines.path}: {problem}")
            raise lines.error(min(length, len(lines.names) - 1), problem)
        self.lines = lines
        self.names = lines.names
        self.ids = np.array(lines.names, dtype=object)
        self.counts = lines.matrix(width)
        self.index = lines.index()
        self.accept_reversed: Callable[[], list[str]] = list

    def find(self, names: list[str], lines: Lines, rows: np.ndarray | None = None) -> np.ndarray:
        """The row here of each name, which stands in `lines` at `rows`."""
        if names == self.names:
            return np.arange(len(names))
        found = look_up(self.index, names)
        if (unknown := np.flatnonzero(found < 0)).size:
            reversed_index = {name: row for row, name in enumerate(self.accept_reversed())}
            found[unknown] = look_up(reversed_index, [names[at] for at in unknown.tolist()])
        if (unknown := np.flatnonzero(found < 0)).size:
            raise lines.error(
                unknown[0] if rows is None else rows[unknown[0]],
                f"{names[unknown[0]]!r} is not in {self.lines.path.name}. "
                "Correct the name, or add it there.",
            )
        return found


class _Pairs:
    """A file that gives each node a list of names with weights."""

    def __init__(self, lines: Lines, nodes: _Listing) -> None:
        self.lines = lines
        self.rows, self.names, self.weights = lines.pairs()
        self.owners = nodes.find(lines.names, lines)[self.rows]

    def error(self, pair: int, problem: str) -> InputError:
        return self.lines.error(self.rows[pair], f"{self.names[pair]!r} {problem}")

    def by_end(self, edge_of_pair: np.ndarray, ends: np.ndarray, edges: _Listing) -> np.ndarray:
        """(n_edges, 2): the pair in which each end of an edge lists it."""
        sides = (ends[edge_of_pair, 1] == self.owners).astype(np.int64)
        if (wrong := np.flatnonzero(ends[edge_of_pair, sides] != self.owners)).size:
            raise self.error(wrong[0], "is not an edge of this node. Remove it from the line.")
        pairs = np.full(ends.shape, -1)
        order = np.arange(len(sides))
        pairs[edge_of_pair, sides] = order
        if (twice := np.flatnonzero(pairs[edge_of_pair, sides] != order)).size:
            raise self.error(twice[0], "is listed twice for this node. Keep one.")
        if (absent := np.flatnonzero((pairs < 0).any(axis=1))).size:
            raise edges.lines.error(
                absent[0],
                f"{self.lines.path.name} does not list {edges.names[absent[0]]!r} for both of "
                "its ends. Add it there.",
            )
        return pairs


def _ends(edges: _Listing, nodes: _Listing, neighbours: _Pairs) -> np.ndarray:
    """(n_edges, 2) from the names `edge_<node>_<node>`, where a node's name may hold `_` too."""
    parts = "_".join(edges.names).split("_")
    ends = np.column_stack(
        [look_up(nodes.index, parts[side::3][: len(parts) // 3]) for side in (1, 2)]
    )
    plain = parts[0::3] == [EDGE_PREFIX[:-1]] * len(edges.names) and len(ends) == len(edges.names)
    if not plain or (ends < 0).any() or any("_" in name for name in nodes.names):
        linked = set(zip(nodes.ids[neighbours.owners], neighbours.names, strict=True))
        rows = range(len(edges.names))
        ends = np.array([_split(row, edges, nodes, linked) for row in rows], dtype=np.int64)
        ends = ends.reshape(-1, 2)
    if (loops := np.flatnonzero(ends[:, 0] == ends[:, 1])).size:
        raise edges.lines.error(loops[0], "the edge joins a node to itself. Remove it.")
    return ends


def _split(row: int, edges: _Listing, nodes: _Listing, linked: set) -> tuple[int, int]:
    name = edges.names[row]
    body = name.removeprefix(EDGE_PREFIX) if name.startswith(EDGE_PREFIX) else ""
    cuts = [(body[:at], body[at + 1 :]) for at, sign in enumerate(body) if sign == "_"]
    known = [cut for cut in cuts if cut[0] in nodes.index and cut[1] in nodes.index]
    if not known:
        raise edges.lines.error(
            row,
            f"{name!r} is not edge_<name>_<name> with two names from {nodes.lines.path.name}. "
            "Correct the name, or add the node there.",
        )
    known = [cut for cut in known if cut in linked] or known
    if len(known) > 1:
        raise edges.lines.error(row, f"{name!r} fits two pairs of nodes. Rename one of the nodes.")
    return nodes.index[known[0][0]], nodes.index[known[0][1]]


def _link_weights(links: _Pairs, ends: np.ndarray, nodes: _Listing, edges: _Listing) -> np.ndarray:
    others = nodes.find(links.names, links.lines, links.rows)
    keys = pair_keys(ends, len(nodes.names))
    order = np.argsort(keys, kind="stable")
    keys = np.append(keys[order], np.iinfo(np.int64).max)
    if (repeats := np.flatnonzero(keys[1:] == keys[:-1])).size:
        raise edges.lines.error(order[repeats[0] + 1], "the edge is listed twice. Keep one line.")
    wanted = pair_keys(np.column_stack([links.owners, others]), len(nodes.names))
    places = np.searchsorted(keys, wanted)
    if (absent := np.flatnonzero(keys[places] != wanted)).size:
        raise links.error(
            absent[0], f"has no edge with this node in {edges.lines.path.name}. Add it there."
        )
    pairs = links.by_end(order[places], ends, edges)
    weights = links.weights[pairs]
    if (uneven := np.flatnonzero(weights[:, 0] != weights[:, 1])).size:
        raise links.error(
            pairs[uneven[0]].max(), "gives this link another weight. Make the two weights equal."
        )
    return weights[:, 0]


def _end_weights(listed: _Pairs, ends: np.ndarray, nodes: _Listing, edges: _Listing) -> np.ndarray:
    found = edges.find(listed.names, listed.lines, listed.rows)
    # With underscores in names, one edge's name reversed can be the name of another.
    for pair in np.flatnonzero((ends[found] != listed.owners[:, None]).all(axis=1)).tolist():
        owner = listed.owners[pair]
        for edge in np.flatnonzero((ends == owner).any(axis=1)):
            if edge_name(*nodes.ids[ends[edge, ::-1]]) == listed.names[pair]:
                found[pair] = edge
    return listed.weights[listed.by_end(found, ends, edges)]


def _labels(lines: Lines, listing: _Listing, n_communities: int | None) -> np.ndarray:
    values = lines.matrix(1)[:, 0]
    highest = n_communities or np.iinfo(np.int32).max
    if (bad := np.flatnonzero((values < 1) | (values > highest) | (values % 1 > 0))).size:
        limit = f"from 1 to K = {n_communities}" if n_communities else "from 1"
        raise lines.error(bad[0], f"the label is {values[bad[0]]:g}. Use whole numbers {limit}.")
    if lines.names != listing.names:
        lines.index()
    labels = np.zeros(len(listing.names), np.int32)
    labels[listing.find(lines.names, lines)] = values
    if (absent := np.flatnonzero(labels == 0)).size:
        name = listing.names[absent[0]]
        raise listing.lines.error(absent[0], f"{name!r} is not in {lines.path.name}. Add it there.")
    return labels


def _triangle_weights(
    weights: np.ndarray, node_counts: np.ndarray, edge_counts: np.ndarray, ends: np.ndarray
) -> np.ndarray | None:
    """The paper's ratio of joint papers, if the counts can be those of a bibliography."""
    papers = node_counts.sum(axis=1)[ends]
    if (weights == edge_counts.sum(axis=1)).all() and (weights[:, None] <= papers).all():
        return jaccard(weights, papers[:, 0], papers[:, 1])
    return None
