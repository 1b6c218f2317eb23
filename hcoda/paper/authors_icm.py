"""The E-step of the authors' program."""

import numpy as np

from hcoda.compute import threads
from hcoda.graph import Graph
from hcoda.graph.graph.adjacency import Adjacency
from hcoda.models.cut import highest, outlier_count
from hcoda.models.lanes import padded
from hcoda.paper import program_kernels as kernels
from hcoda.paper.em import NEW_NEIGHBOURS, Field, Rules, Vertices
from hcoda.paper.potentials import delta
from hcoda.paper.printed_kernels import announce_nodes

TOLERANCE = 0.01
MOST_SWEEPS = 5


class ProgramRules(Rules):
    dtype = np.float64
    smoothing = 0.0
    per_count = True
    stops_early = False
    kept_terms = 3

    def weights(self, graph: Graph, adjacency: Adjacency) -> np.ndarray:
        """By slot: the link's weight and the weight of the node's own end."""
        weights = np.empty((2 * graph.n_edges, 2))
        weights[:, 0] = graph.weights[adjacency.edges]
        weights[:, 1][adjacency.slots] = graph.end_weights
        return weights

    def e_step(self, field: Field) -> bool:
        for sweep in range(MOST_SWEEPS):
            self.update_nodes(field)
            self.update_edges(field)
            if _unchanged(field, "nodes", field.nodes):
                return sweep == 0
            if _unchanged(field, "edges", field.edges):
                break
        return False

    def update_nodes(self, field: Field) -> None:
        nodes, adjacency = field.nodes, field.problem.adjacency
        before = nodes.labels.copy()
        kernels.sweep_nodes(
            *nodes.arrays(),
            field.cliques,
            *adjacency[:3],
            field.problem.weights,
            field.edges.labels,
            delta(field.n_communities, self.dtype),
            *map(float, self.lambdas),
        )
        changed = self._cut(nodes, before)
        nodes.stale[changed] = NEW_NEIGHBOURS
        announce_nodes(changed, *adjacency[:3], nodes.stale, np.empty(0, np.uint8))

    def update_edges(self, field: Field) -> None:
        edges, ends = field.edges, field.problem.ends
        threads.over_rows(
            kernels.sweep_edges,
            len(ends),
            padded.rows(edges.log_likelihood),
            edges.communities,
            edges.energies,
            ends,
            field.nodes.labels,
            delta(field.n_communities, self.dtype),
        )
        field.nodes.stale[ends.take(self._cut(edges, edges.labels), axis=0)] = NEW_NEIGHBOURS

    def _cut(self, vertices: Vertices, before: np.ndarray) -> np.ndarray:
        """Make outliers of the highest energies; return where the labels differ from `before`."""
        count = outlier_count(self.contamination, len(before))
        vertices.labels = vertices.communities * ~highest(vertices.energies, count)
        return np.flatnonzero(vertices.labels != before)


def _unchanged(field: Field, name: str, vertices: Vertices) -> bool:
    """Compare the labels with those at the last comparison, however long ago that was."""
    last, field.remembered[name] = field.remembered.get(name), vertices.labels.copy()
    if last is None:
        return False
    return bool(np.count_nonzero(last != vertices.labels) <= TOLERANCE * len(last))
