"""A graph together with the truth about it."""

from dataclasses import dataclass

import numpy as np

from hcoda.graph import Graph
from hcoda.synthetic.settings import Settings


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
