"""Starts: cluster the nodes by their data and links, and fit a first model to the clusters."""

from dataclasses import replace

import numpy as np

from hcoda.compute import padded
from hcoda.detectors.posterior.model import Model
from hcoda.detectors.posterior.problem import Problem
from hcoda.detectors.posterior.propagation import Propagation
from hcoda.detectors.starts import features
from hcoda.graph import Graph
from hcoda.graph.adjacency import Adjacency


def point_sets(graph: Graph, adjacency: Adjacency, rng: np.random.Generator) -> list[np.ndarray]:
    """Ways to place the nodes, from trusting their data to trusting their links."""
    own = features.coordinates(graph.node_data, rng)
    carried = features.unit_spread(adjacency.edge_means(features.coordinates(graph.edge_data, rng)))
    data = np.hstack([own, carried])
    if not graph.n_edges:
        return [data if data.size else np.zeros((graph.n_nodes, 1))]
    links = features.unit_spread(features.link_coordinates(adjacency, rng))
    if not data.size:
        return [links, _directions(links)]
    near = features.smoothed(data, adjacency, 2)
    far = features.smoothed(near, adjacency, 6)
    return [data, near, far, np.hstack([features.unit_spread(far), _directions(links)])]


def begin(problem: Problem, labels: np.ndarray, n_communities: int) -> Propagation:
    """`labels` count from 0 and are in visiting order."""
    evidence, ends = problem.evidence, labels[problem.schedule.ends].astype(np.int64)
    shape = (len(evidence.exponents), n_communities, n_communities)
    pairs = np.bincount(
        np.ravel_multi_index((evidence.classes, *ends.T), shape), None, np.prod(shape)
    )
    members = np.bincount(labels, minlength=n_communities)
    model = Model.first(
        members,
        evidence.by_weight(pairs.reshape(shape)),
        evidence.nodes,
        evidence.edges,
    )

    width = padded.width_for(n_communities + 1)
    indicator = np.eye(width, dtype=np.float32)
    # An edge between two clusters is either's, so it counts for little.
    weights = np.where(ends[:, 0] == ends[:, 1], 0.5, 0.05).astype(np.float32)[:, None]
    edge_shares = (indicator[ends[:, 0]] + indicator[ends[:, 1]]) * weights
    model = replace(
        model,
        node_parameters=evidence.nodes.fit(indicator[labels], n_communities),
        edge_parameters=evidence.edges.fit(edge_shares, n_communities),
    )
    return Propagation(problem, model, labels)


def _directions(points: np.ndarray) -> np.ndarray:
    return points / (np.sqrt((points**2).sum(axis=1, keepdims=True)) + 1e-12)
