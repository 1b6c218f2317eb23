"""The posterior detector's parameters, apart from the emissions, and their M-step."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hcoda.emissions.base import Product

# What a node can be. Each hypothesis but the first makes it an outlier.
HYPOTHESES = (
    "normal",
    "own data from another community",
    "own data from no community",
    "edge data from another community",
    "edge data from no community",
    "links into another community",
    "links into no community",
    "own data and links of no community",
)
NORMAL, OWN_OTHER, OWN_NONE, EDGES_OTHER, EDGES_NONE, LINKS_OTHER, LINKS_NONE, ALL_NONE = range(8)

# Of the edges of a node whose edge data is another community's, this share carries that data.
FOREIGN_DATA = 0.95
# Of the edges of a node whose links stray, this share still carries its own community's data.
HOME_DATA = 0.75
# A node that links into no community acts as a member of its own on this share of its edges, and
# as a member of a random one on the rest.
USUAL_LINKS = 0.3
# A node that links into another community does so more purely than its members do.
SHARPNESS = 2.5

_FIRST_PRIOR = 0.005
_RAREST = 1e-4
# Outliers are a minority, however badly the model fits.
_COMMONEST = 0.15
_FIRST_NOISE = (0.01, 0.002)
_NOISE_RANGE = (1e-4, 0.2)
_LEAST_AFFINITY = 1e-3
# A class of weights keeps the affinity of all edges, as by this many edges a pair of communities.
_PRIOR_EDGES = 10.0


@dataclass(frozen=True, eq=False)
class Model:
    """
    Attributes
    ----------
    sizes : (k,) the share of nodes in each community
    reach : (k,) the share of edge ends in each community
    affinity : (weight classes, k, k) how much likelier than chance a link is; each row averages
        to 1 over `reach`, which is what lets absent links drop out of the likelihood
    priors : (8,) of the `HYPOTHESES`; 0 for one that the graph's columns cannot show
    noise : the shares of edges whose data is any community's, and no community's
    """

    sizes: np.ndarray
    reach: np.ndarray
    affinity: np.ndarray
    priors: np.ndarray
    noise: np.ndarray
    node_parameters: Any = None
    edge_parameters: Any = None

    @property
    def n_communities(self) -> int:
        return len(self.sizes)

    def tempered(self, weight_classes: np.ndarray, exponents: np.ndarray) -> np.ndarray:
        """(classes, k, 2, k): the usual and the sharp affinity of each class of edges."""
        usual = self.affinity[weight_classes] ** exponents[:, None, None]
        both = _balanced(np.concatenate([usual, usual**SHARPNESS]), self.reach)
        return np.stack(np.split(both, 2), axis=2)

    @classmethod
    def first(
        cls, members: np.ndarray, pairs: np.ndarray, nodes: Product, edges: Product
    ) -> "Model":
        """From a clustering's counts, and the emissions of nodes and edges."""
        own, carried = nodes.tells_apart, edges.tells_apart
        several, linked = len(members) > 1, pairs.any()
        # With one kind of data, links that disagree with it cannot be told from it disagreeing.
        possible = [
            own and several and linked,
            bool(nodes),
            carried and several,
            False,  # see `completed`
            own and carried and several,
            several and linked,
            own and several and linked,
        ]
        priors = _FIRST_PRIOR * np.array(possible, float)
        return cls(
            _shares(members),
            *_link_structure(pairs, pairs.sum(axis=(0, 1)) + pairs.sum(axis=(0, 2))),
            np.concatenate([[1 - priors.sum()], priors]),
            np.array(_FIRST_NOISE),
        )

    def completed(self, carried: bool) -> "Model":
        """With edge data from no community allowed for.

        The search goes without it, or it would stand in for a community that is missing.
        """
        priors = self.priors.copy()
        priors[EDGES_NONE] = carried * _FIRST_PRIOR / 10
        return replace(self, priors=priors / priors.sum())

    def updated(
        self,
        members: np.ndarray,
        ends: np.ndarray,
        pairs: np.ndarray,
        hypotheses: np.ndarray,
        noise: np.ndarray,
    ) -> "Model":
        """From expected counts. `noise` counts edges that follow an end, then the two others."""
        priors = np.maximum(hypotheses[1:] + _FIRST_PRIOR * 10, 0) / (hypotheses.sum() + 10)
        priors = np.where(self.priors[1:] > 0, np.maximum(priors, _RAREST), 0)
        priors *= _COMMONEST / max(priors.sum(), _COMMONEST)
        reach, affinity = _link_structure(pairs, ends)
        return replace(
            self,
            sizes=_shares(members),
            reach=reach,
            affinity=affinity,
            priors=np.concatenate([[1 - priors.sum()], priors]),
            noise=np.clip(
                (noise[1:] + 10 * np.array(_FIRST_NOISE)) / (noise.sum() + 10), *_NOISE_RANGE
            ),
        )


def _shares(counts: np.ndarray) -> np.ndarray:
    # The floor keeps an emptied community's affinities within single precision.
    counts = counts + 1 + 1e-4 * counts.sum()
    return counts / counts.sum()


def _link_structure(pairs: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Reach and affinity from (weight classes, k, k) counts of edges, each counted once."""
    pairs = (pairs + pairs.transpose(0, 2, 1)) / 2
    pooled = pairs.sum(axis=0)
    reach, paired = _shares(ends), _shares(pooled.sum(axis=0))
    chance = np.outer(paired, paired)
    pooled = pooled + len(reach) * chance
    by_class = pairs + _PRIOR_EDGES * pooled.size * pooled / pooled.sum()
    by_class /= by_class.sum(axis=(1, 2), keepdims=True)
    return reach, _balanced(by_class / chance, reach)


def _balanced(affinity: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Scaled symmetrically until each row averages to 1 over `reach`."""
    for _ in range(12):
        roots = np.sqrt((affinity * reach).sum(axis=2))
        affinity = affinity / (roots[:, :, None] * roots[:, None, :])
    return _LEAST_AFFINITY + (1 - _LEAST_AFFINITY) * affinity
