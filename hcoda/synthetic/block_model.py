"""A degree-corrected block model with Gaussian node and edge data, and injected outliers."""

from typing import Any

import numpy as np

from hcoda import memory
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes, seal
from hcoda.graph.pairs import pair_keys
from hcoda.synthetic.injection import (
    Planted,
    choose_outliers,
    other_communities,
    owned_edges,
    rewire,
    rows_by_label,
)
from hcoda.synthetic.rings import plant_rings
from hcoda.synthetic.settings import RANDOM_KINDS, Settings


def generate(**keywords: Any) -> Planted:
    """Draw a graph; the keywords are the fields of `Settings`."""
    settings = Settings(**keywords)
    n_nodes, kind = settings.nodes, settings.kind
    per_edge = 80 + 24 * settings.edge_attributes
    per_node = 60 + 24 * settings.node_attributes + per_edge * settings.mean_degree / 2
    memory.require(n_nodes * per_node, f"generating {n_nodes:,} nodes")
    # One stream a step, so that the graph before injection is the same for every kind.
    streams = np.random.SeedSequence(settings.seed).spawn(4)
    link_rng, node_rng, edge_rng, rng = map(np.random.default_rng, streams)

    communities = _draw_communities(settings, link_rng)
    edges = _draw_edges(communities, settings, link_rng)
    node_means = settings.node_centres
    node_values = node_means[communities]
    node_values += node_rng.standard_normal(node_values.shape)
    edge_communities = _of_a_random_end(edges, communities, edge_rng)

    # Only a node with an edge can have its edges changed.
    has_edge = np.bincount(edges.ravel(), minlength=n_nodes) > 0
    eligible = has_edge if kind in ("edge", "link") else np.ones(n_nodes, bool)
    outliers = choose_outliers(eligible, settings.injected, rng)
    n_outliers = int(outliers.sum())
    others = other_communities(communities, outliers, rng)
    shape = (n_outliers, settings.node_attributes)
    if kind in RANDOM_KINDS:
        node_values[outliers] = _changed(node_means[communities[outliers]], settings, rng)
    elif kind == "swap":
        node_values[outliers] = node_means[others[outliers]] + rng.standard_normal(shape)
    elif kind == "edge":
        changed, owners = owned_edges(edges, outliers, rng)
        edge_communities[changed] = others[owners]
    elif kind == "ring":
        edges, outliers = plant_rings(edges, communities, node_values, settings.injected, rng)
        edge_communities = _of_a_random_end(edges, communities, edge_rng)
    else:
        edges = rewire(edges, communities, outliers, others, rng)

    edge_values = settings.edge_centres[edge_communities]
    edge_values += settings.edge_spread * edge_rng.standard_normal(edge_values.shape)
    if kind in RANDOM_KINDS and settings.outlier_edges:
        touched = outliers[edges].any(axis=1)
        means = settings.edge_centres[edge_communities[touched]]
        edge_values[touched] = _changed(means, settings, rng)
    graph = Graph(
        n_nodes,
        seal(edges),
        node_data=_measurements(node_values, "x"),
        edge_data=_measurements(edge_values, "y"),
    )
    return Planted(graph, communities + 1, outliers, edge_communities + 1, kind, settings)


def _changed(means: np.ndarray, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    if settings.kind == "noise":
        return means + settings.outlier_noise * rng.standard_normal(means.shape)
    return settings.middle + rng.uniform(-1, 1, means.shape) * settings.outlier_range


def _measurements(values: np.ndarray, prefix: str) -> Attributes:
    names = [f"{prefix}{column + 1}" for column in range(values.shape[1])]
    return Attributes(len(values), measurements=seal(values), measurement_names=names)


def _of_a_random_end(
    edges: np.ndarray, communities: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    return communities[np.where(rng.random(len(edges)) < 0.5, edges[:, 0], edges[:, 1])]


def _draw_communities(settings: Settings, rng: np.random.Generator) -> np.ndarray:
    places = rng.permutation(settings.nodes).astype(np.int32)
    if settings.size_ratio == 1:
        return places % settings.communities
    # Each has one node, and its share of the rest.
    spare = settings.nodes - settings.communities
    bounds = np.rint(np.cumsum(settings.sizes) * spare) + np.arange(1, settings.communities + 1)
    return np.searchsorted(bounds, places, side="right").astype(np.int32)


def _draw_blocks(count: int, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """(count, 2): the communities of each edge's ends."""
    n_communities, sizes = settings.communities, settings.sizes
    mixing = settings.mixing if n_communities > 1 else 0.0
    if settings.size_ratio == 1:
        blocks = np.repeat(rng.integers(n_communities, size=(count, 1), dtype=np.int32), 2, 1)
        crosses = rng.random(count) < mixing
        blocks[crosses, 1] += rng.integers(1, max(n_communities, 2), crosses.sum(), dtype=np.int32)
        return blocks % n_communities
    blocks = np.repeat(rng.choice(n_communities, (count, 1), p=sizes).astype(np.int32), 2, 1)
    crossing = np.flatnonzero(rng.random(count) < mixing)
    while len(crossing):
        blocks[crossing, 1] = rng.choice(n_communities, len(crossing), p=sizes)
        crossing = crossing[blocks[crossing, 0] == blocks[crossing, 1]]
    return blocks


def _draw_edges(
    communities: np.ndarray, settings: Settings, rng: np.random.Generator
) -> np.ndarray:
    """Sorted (source < target) pairs. Loops and repeats are drawn again, a few times."""
    n_nodes, n_communities = settings.nodes, settings.communities
    propensities = np.minimum(1 + rng.pareto(settings.degree_tail, n_nodes), settings.degree_cap)
    members = rows_by_label(communities, n_communities)
    wanted = round(n_nodes * settings.mean_degree / 2)
    keys = np.empty(0, np.int64)
    for _ in range(20):
        missing = wanted - len(keys)
        if not missing:
            break
        blocks = _draw_blocks(missing, settings, rng)
        ends = np.empty_like(blocks)
        for nodes, inside in zip(
            members, rows_by_label(blocks.ravel(), n_communities), strict=True
        ):
            shares = propensities[nodes] / propensities[nodes].sum()
            drawn = np.repeat(nodes, rng.multinomial(len(inside), shares))
            ends.reshape(-1)[inside] = rng.permutation(drawn)
        keys = np.concatenate([keys, pair_keys(ends[ends[:, 0] != ends[:, 1]], n_nodes)])
        keys.sort()
        keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack([part.astype(np.int32) for part in np.divmod(keys, n_nodes)])
