"""The E-step of the authors' program."""

import numpy as np

from hcoda.compute import tables, threads
from hcoda.detectors.adjacency import Adjacency
from hcoda.detectors.icm import program_kernels as kernels
from hcoda.detectors.icm.field import Field, Rules, Vertices
from hcoda.detectors.outcome import highest, outlier_count
from hcoda.graph import Graph

TOLERANCE = 0.01
MOST_SWEEPS = 5


class ProgramRules(Rules):
    dtype = np.float64
    smoothing = 0.0
    per_count = True
    stops_early = False

    def weights(self, graph: Graph, adjacency: Adjacency) -> np.ndarray:
        """By slot: the link's weight and the weight of the node's own end."""
        weights = np.empty((2 * graph.n_edges, 2))
        weights[:, 0] = graph.weights[adjacency.edges]
        weights[:, 1][adjacency.slots] = graph.end_weights
        return weights

    def e_step(self, field: Field) -> bool:
        nodes, edges, problem = field.nodes, field.edges, field.problem
        for sweep in range(MOST_SWEEPS):
            kernels.sweep_nodes(
                *_arrays(nodes),
                *problem.adjacency[:3],
                problem.weights,
                edges.labels,
                field.n_communities,
                *map(float, self.lambdas),
            )
            self._cut(nodes)
            arguments = (*_arrays(edges), problem.ends, nodes.labels, field.n_communities)
            threads.over_rows(kernels.sweep_edges, len(edges.labels), *arguments)
            self._cut(edges)
            if _unchanged(field, "nodes", nodes):
                return sweep == 0
            if _unchanged(field, "edges", edges):
                break
        return False

    def _cut(self, vertices: Vertices) -> None:
        vertices.communities[:] = vertices.labels
        count = outlier_count(self.contamination, len(vertices.labels))
        vertices.labels *= ~highest(vertices.energies, count)


def _arrays(vertices: Vertices) -> tuple[np.ndarray, ...]:
    return tables.rows(vertices.log_likelihood), vertices.labels, vertices.energies


def _unchanged(field: Field, name: str, vertices: Vertices) -> bool:
    """Compare the labels with those at the last comparison, however long ago that was."""
    last, field.remembered[name] = field.remembered.get(name), vertices.labels.copy()
    if last is None:
        return False
    return bool(np.count_nonzero(last != vertices.labels) <= TOLERANCE * len(last))
