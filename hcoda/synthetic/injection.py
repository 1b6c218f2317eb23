"""Plants outliers in a given graph. The generator shares `Planted` and some of the steps.

Swapped data is copied from the graph's own rows, so only its conflict with the links is unusual.
"""

from dataclasses import dataclass

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.synthetic.settings import Settings, check_injection


@dataclass(frozen=True, eq=False)
class Planted:
    """
    Attributes
    ----------
    communities : (n_nodes,) from 1; for an outlier, the community that it had before injection
    outliers : (n_nodes,) bool
    edge_communities : (n_edges,) from 1, the community that each edge's data was drawn from
    settings : of the generator; None for injections into a given graph
    """

    graph: Graph
    communities: np.ndarray
    outliers: np.ndarray
    edge_communities: np.ndarray
    kind: str
    settings: Settings | None = None


# A donor is drawn from this many rows on either side in the order of total count, or from all ties.
_NEAR_IN_SIZE = 2


def inject(
    graph: Graph, communities: np.ndarray, *, kind: str, injected: float, seed: int
) -> Planted:
    """Make outliers of a share of the nodes, chosen among those with at least two neighbours.

    `communities` (from 1) decides what counts as another community. An edge belongs to the
    community that its ends share.
    """
    check_injection(kind, injected)
    if kind in ("noise", "ring"):
        raise InputError(f"kind {kind!r} is for generated graphs. Inject 'global' outliers here.")
    data = graph.edge_data if kind == "edge" else graph.node_data
    if kind != "link" and not data.names:
        raise InputError(f"kind {kind!r} changes attributes that this graph does not have.")
    names, labels = np.unique(communities, return_inverse=True)
    if kind != "global" and len(names) < 2:
        raise InputError(f"kind {kind!r} needs at least 2 communities.")
    rng = np.random.default_rng(seed)
    outliers = choose_outliers(graph.degrees >= 2, injected, rng)
    others = other_communities(labels, outliers, rng)
    edges, node_data, edge_data = graph.edges, graph.node_data, graph.edge_data
    edge_labels = labels[edges[:, 0]]

    if kind == "global":
        node_data = _randomised(node_data, np.flatnonzero(outliers), rng)
    elif kind == "swap":
        donors = np.where(outliers, -1, labels)
        node_data = _borrowed(node_data, np.flatnonzero(outliers), others[outliers], donors, rng)
    elif kind == "edge":
        changed, owners = owned_edges(edges, outliers, rng)
        donors = np.where(edge_labels == labels[edges[:, 1]], edge_labels, -1)
        edge_data = _borrowed(edge_data, changed, others[owners], donors, rng)
        edge_labels[changed] = others[owners]
    else:
        edges = rewire(edges, labels, outliers, others, rng)

    changed_graph = Graph(
        graph.ids,
        edges,
        weights=graph.weights,
        node_data=node_data,
        edge_data=edge_data,
        end_weights=None if kind == "link" else graph.end_weights,
        triangle_weights=graph.triangle_weights,
        labels=graph.labels,
        notes=graph.notes,
    )
    return Planted(changed_graph, np.asarray(communities), outliers, names[edge_labels], kind)


def choose_outliers(eligible: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    count = int(share * len(eligible) + 0.5)
    if count > eligible.sum():
        raise InputError(
            f"{count} outliers were asked for, and only {eligible.sum()} nodes have enough "
            "neighbours to be one. Inject fewer."
        )
    outliers = np.zeros(len(eligible), bool)
    outliers[rng.choice(np.flatnonzero(eligible), count, replace=False)] = True
    return outliers


def rows_by_label(labels: np.ndarray, count: int) -> list[np.ndarray]:
    order = np.argsort(labels.astype(np.min_scalar_type(count)), kind="stable").astype(np.int32)
    return np.split(order, np.cumsum(np.bincount(labels, minlength=count))[:-1])


def other_communities(
    labels: np.ndarray, outliers: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The labels (from 0), with each outlier's replaced by a random other one."""
    n_communities = int(labels.max()) + 1
    others = labels.copy()
    others[outliers] += rng.integers(1, max(n_communities, 2), outliers.sum(), dtype=others.dtype)
    return others % n_communities


def owned_edges(
    edges: np.ndarray, outliers: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The edges at an outlier, and that outlier; between two, either."""
    touched = np.flatnonzero(outliers[edges].any(axis=1))
    sources, targets = edges[touched].T
    source_owns = outliers[sources] & (~outliers[targets] | (rng.random(len(touched)) < 0.5))
    return touched, edges[touched, 1 - source_owns]


def rewire(
    edges: np.ndarray,
    labels: np.ndarray,
    outliers: np.ndarray,
    others: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Move the far end of each outlier's edges to normal nodes of its other community.

    An edge keeps its data, and new neighbours are drawn in proportion to their degree.
    """
    touched, owners = owned_edges(edges, outliers, rng)
    degrees = np.bincount(edges.ravel(), minlength=len(labels))
    groups = rows_by_label(labels, int(labels.max()) + 1)
    pools = [np.repeat(members, degrees[members] * ~outliers[members]) for members in groups]
    rewired = edges.copy()
    order = np.argsort(owners, kind="stable")
    nodes, starts = np.unique(owners[order], return_index=True)
    for node, own in zip(nodes, np.split(touched[order], starts[1:]), strict=False):
        pool = pools[others[node]]
        drawn = pool[rng.integers(len(pool), size=8 * len(own))] if len(pool) else pool
        neighbours = list(dict.fromkeys(drawn.tolist()))[: len(own)]
        if len(neighbours) < len(own):
            # The community is too small for this node: its other edges stay where they were.
            far_ends = edges[own].sum(axis=1) - node
            neighbours = [n for n in neighbours if n not in far_ends]
            own = own[~np.isin(far_ends, pool)][: len(neighbours)]
        rewired[own, 0] = node
        rewired[own, 1] = neighbours[: len(own)]
    return rewired


def _borrowed(
    data: Attributes,
    rows: np.ndarray,
    wanted: np.ndarray,
    donor_labels: np.ndarray,
    rng: np.random.Generator,
) -> Attributes:
    """Each of `rows` gets the data of a row of its `wanted` label and a similar total count."""
    totals = data.counts.totals()
    taken = np.arange(data.n_rows)
    for label in np.unique(wanted):
        donors = np.flatnonzero(donor_labels == label)
        if not len(donors):
            raise InputError("A community has no data of its own to give to an outlier.")
        donors = donors[np.argsort(totals[donors], kind="stable")]
        takers = rows[wanted == label]
        low = np.searchsorted(totals[donors], totals[takers], "left")
        high = np.searchsorted(totals[donors], totals[takers], "right")
        slack = np.where(low == high, _NEAR_IN_SIZE, 0)
        low, high = np.maximum(low - slack, 0), np.minimum(high + slack, len(donors))
        taken[takers] = donors[rng.integers(low, high)]
    return data.take(taken)


def _randomised(data: Attributes, rows: np.ndarray, rng: np.random.Generator) -> Attributes:
    """Uniform draws: over three times a measurement's range, over levels, over count columns."""
    measurements, categories = data.measurements.copy(), data.categories.copy()
    for column in measurements.T:
        low, high = np.fmin.reduce(column), np.fmax.reduce(column)
        column[rows] = low + (high - low) * rng.uniform(-1, 2, len(rows))
    for column, levels in zip(categories.T, data.levels, strict=True):
        column[rows] = rng.integers(len(levels), size=len(rows)) if levels else -1
    counts = None
    if width := data.counts.n_columns:
        from scipy.sparse import csr_array, vstack

        totals = data.counts.totals()[rows]
        draws = np.maximum(np.rint(totals), np.diff(data.counts.indptr)[rows]).astype(np.int64)
        drawn = rng.multinomial(draws, np.full(width, 1 / width))
        fresh = csr_array(drawn * (totals / np.maximum(draws, 1))[:, None])
        order = np.arange(data.n_rows)
        order[rows] = data.n_rows + np.arange(len(rows))
        counts = vstack([data.counts.to_scipy(), fresh], format="csr")[order]
    return Attributes(
        data.n_rows,
        measurements=measurements,
        measurement_names=data.measurement_names,
        counts=counts,
        count_names=data.count_names,
        categories=categories,
        category_names=data.category_names,
        levels=data.levels,
    )
