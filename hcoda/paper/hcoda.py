"""HCODA as the paper prints it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from hcoda.paper.base import IcmDetector

if TYPE_CHECKING:
    from hcoda.paper.em import Rules


@dataclass(kw_only=True, eq=False, repr=False)
class HCODA(IcmDetector):
    """Holistic community outlier detection (Pandhre, Gupta and Balasubramanian, 2016).

    A score is the vertex's lowest energy over the communities.

    Parameters
    ----------
    n_communities : K, or "auto" to choose it by BIC
    contamination : r, the share of nodes, and of edges, that are outliers
    lambda1, lambda2, lambda3 : the weights of links, of node-edge pairs and of triangles
    threshold, edge_threshold : a0, the energy above which a node or an edge is an outlier.
        Either replaces `contamination` for its kind of vertex.
    node_model, edge_model : "auto", "gaussian", "gaussian-diagonal" or "multinomial"
    init : "cluster" to start from k-means, or "random"
    n_init : starts; the one with the best data likelihood is kept
    max_iter : the most EM iterations
    n_jobs : threads, by default all; results do not depend on it
    """

    method: ClassVar[str] = "hcoda"
    n_communities: int | str = "auto"
    contamination: float = 0.01
    lambda1: float = 0.25
    lambda2: float = 0.5
    lambda3: float = 1.0
    threshold: float | None = None
    edge_threshold: float | None = None
    node_model: str = "auto"
    edge_model: str = "auto"
    init: str = "cluster"
    n_init: int = 4
    max_iter: int = 50
    random_state: int | None = 0
    n_jobs: int | None = None

    def _rules(self) -> Rules:
        from hcoda.paper.icm import PrintedRules

        lambdas = (self.lambda1, self.lambda2, self.lambda3)
        thresholds = (self.threshold, self.edge_threshold)
        return PrintedRules(lambdas, self.contamination, self.max_iter, self.edge_model, thresholds)
