"""The E-step that the paper prints (Algorithm 1), for HCODA and CODA."""

from typing import NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.graph import Graph
from hcoda.graph.graph.adjacency import Adjacency
from hcoda.models.cut import highest_rows, outlier_count
from hcoda.paper import printed_kernels as kernels
from hcoda.paper.em import Field, Rules, Vertices
from hcoda.paper.potentials import delta, psi

# Labels are "close enough" when at most this share of them changed.
TOLERANCE = 1e-3
# A cut can oscillate, so an E-step is not left to run until it settles.
MOST_SWEEPS = 10


class Weights(NamedTuple):
    """λ times W. By slot: link, own end, triangle. By edge: source end, target end, triangle."""

    by_slot: np.ndarray
    by_edge: np.ndarray


class PrintedRules(Rules):
    dtype = np.float32
    smoothing = 0.01
    per_count = False
    stops_early = True
    kept_terms = 1

    def weights(self, graph: Graph, adjacency: Adjacency) -> Weights:
        link, pair, triangle = self.lambdas
        by_slot = np.zeros((2 * graph.n_edges, 3), self.dtype)
        by_slot[:, 0] = (link * graph.weights).astype(self.dtype)[adjacency.edges]
        if self.edge_model is None:
            return Weights(by_slot, np.empty((0, 3), self.dtype))
        by_edge = np.empty((graph.n_edges, 3), self.dtype)
        by_edge[:, :2], by_edge[:, 2] = pair * graph.end_weights, triangle * graph.triangle_weights
        by_slot[:, 1][adjacency.slots] = by_edge[:, :2]
        by_slot[:, 2] = by_edge[:, 2].copy()[adjacency.edges]
        return Weights(by_slot, by_edge)

    def e_step(self, field: Field) -> bool:
        nodes, edges = field.nodes, field.edges
        # With λ2 = λ3 = 0 edges cannot move nodes, so they do not hold the fit up either.
        watched = (nodes, edges) if any(self.lambdas[1:]) else (nodes,)
        before = [vertices.labels.copy() for vertices in watched]
        for _ in range(MOST_SWEEPS):
            changes = (self.update_nodes(field), self.update_edges(field))
            settled = all(map(_few, changes, watched))
            if settled:
                break
        moved = (np.count_nonzero(v.labels != old) for v, old in zip(watched, before, strict=True))
        return settled and all(map(_few, moved, watched))

    def sweep_nodes(self, field: Field) -> int:
        adjacency = field.problem.adjacency
        return kernels.sweep_nodes(
            *field.nodes.arrays(),
            field.cliques,
            *adjacency[:3],
            field.problem.weights.by_slot,
            field.slot_labels,
            field.edges.stale,
            delta(field.n_communities, self.dtype),
            psi(field.n_communities, self.dtype),
            _or_infinite(self.thresholds[0]),
        )

    def update_nodes(self, field: Field) -> int:
        changed = self.sweep_nodes(field)
        if self.thresholds[0] is not None:
            return changed
        recut = self._cut(field.nodes)
        adjacency = field.problem.adjacency
        kernels.announce_nodes(recut, *adjacency[:3], field.nodes.stale, field.edges.stale)
        return changed + len(recut)

    def update_edges(self, field: Field) -> int:
        edges, problem = field.edges, field.problem
        if not len(edges.labels):
            return 0
        layout = (problem.ends, problem.adjacency.slots)
        news = (field.slot_labels, field.nodes.stale)
        # After an M-step every edge is stale. Otherwise few are, and a list of them is quicker.
        stale = edges.stale != 0
        everything = stale.all()
        chosen = np.empty(0, np.int64) if everything else np.flatnonzero(stale)
        changes = threads.over_rows(
            kernels.sweep_edges,
            len(edges.labels if everything else chosen),
            *edges.arrays(),
            *layout,
            problem.weights.by_edge,
            field.nodes.labels,
            *news,
            delta(field.n_communities, self.dtype),
            psi(field.n_communities, self.dtype),
            _or_infinite(self.thresholds[1]),
            chosen,
        )
        if self.thresholds[1] is not None:
            return sum(changes)
        recut = self._cut(edges)
        kernels.announce_edges(recut, edges.labels, *layout, *news)
        return sum(changes) + len(recut)

    def _cut(self, vertices: Vertices) -> np.ndarray:
        """Make outliers of the highest energies; return the vertices whose label changed."""
        count = outlier_count(self.contamination, len(vertices.labels))
        labels, old, new = vertices.labels, vertices.cut, highest_rows(vertices.energies, count)
        entering = new[labels[new] != 0]
        labels[old] = vertices.communities[old]
        labels[new], vertices.cut = 0, new
        return np.concatenate([entering, old[labels[old] != 0]])


def _few(changed: int | np.integer, vertices: Vertices) -> bool:
    return bool(changed <= TOLERANCE * len(vertices.labels))


def _or_infinite(threshold: float | None) -> float:
    return np.inf if threshold is None else float(threshold)
