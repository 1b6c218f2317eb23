"""The base of HCODA, CODA and AuthorsHCODA."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.models.detector import MAX_COMMUNITIES, Detector

if TYPE_CHECKING:
    from hcoda.models.outcome import Outcome
    from hcoda.paper.em import Rules


class IcmDetector(Detector):
    init: str
    node_model: str

    def fit(  # type: ignore[override]
        self,
        graph: Graph,
        initial_labels: Any = None,
        initial_edge_labels: Any = None,
        *,
        y: None = None,
    ) -> Self:
        """Find the communities and score every node and edge by its energy.

        Parameters
        ----------
        initial_labels : (n_nodes,) communities from 1, or 0 for none: the only start, if given
        initial_edge_labels : (n_edges,) likewise; by default the label that an edge's ends share
        y : ignored
        """
        return self._fit(graph, node_labels=initial_labels, edge_labels=initial_edge_labels)

    @abstractmethod
    def _rules(self) -> Rules: ...

    def _detect(self, graph: Graph, **options: Any) -> Outcome:
        from hcoda.models.initialization.restarts import Search
        from hcoda.paper.fitting import Settings, fit_field

        search = Search.of(self.n_communities, self.n_init, self.random_state)
        settings = Settings(self._rules(), self.node_model, self.init, search)
        return fit_field(graph, settings, self._given_start(graph, **options))

    def _wanted(self, name: str, value: Any) -> str | None:
        if name.endswith("_model") and value == "student":
            return f"auto, gaussian, gaussian-diagonal or multinomial for {self.method}"
        return super()._wanted(name, value)

    def _given_start(
        self, graph: Graph, node_labels: Any, edge_labels: Any
    ) -> tuple[int, np.ndarray, np.ndarray | None] | None:
        """The number of communities and the checked labels."""
        if node_labels is None:
            if edge_labels is not None:
                raise InputError("initial_edge_labels needs initial_labels too.")
            return None
        auto = self.n_communities == "auto"
        most = MAX_COMMUNITIES if auto else int(self.n_communities)
        nodes = _checked("initial_labels", node_labels, graph.n_nodes, most)
        most = max(1, int(nodes.max())) if auto else most
        if edge_labels is None:
            return most, nodes, None
        return most, nodes, _checked("initial_edge_labels", edge_labels, graph.n_edges, most)


def _checked(name: str, labels: Any, length: int, most: int) -> np.ndarray:
    labels = np.asarray(labels)
    if labels.shape != (length,):
        raise InputError(f"{name} needs {length} labels, and has the shape {labels.shape}.")
    if length and (labels.dtype.kind not in "iu" or labels.min() < 0 or labels.max() > most):
        raise InputError(f"{name} must be whole numbers from 1 to {most}, or 0 for none.")
    return labels.astype(np.uint8)
