"""Rings: members of one community that are made to look alike, and to link to each other."""

import numpy as np

from hcoda.errors import InputError
from hcoda.graph.pairs import pair_keys

RING_SIZE = 25
_DENSITY = 0.3
# The standard deviation of the members' data around that of the first member.
_SPREAD = 0.15


def plant_rings(
    edges: np.ndarray,
    communities: np.ndarray,
    values: np.ndarray,
    injected: float,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the edges plus the rings' edges, and a mask of the members. Modifies `values`."""
    n_nodes = len(communities)
    is_member, added = np.zeros(n_nodes, bool), [edges]
    for _ in range(max(round(injected * n_nodes / RING_SIZE), injected > 0)):
        roomy = np.flatnonzero(np.bincount(communities, ~is_member) >= RING_SIZE)
        if not len(roomy):
            raise InputError(f"A ring needs {RING_SIZE} nodes of one community. Give more nodes.")
        free = np.flatnonzero((communities == rng.choice(roomy)) & ~is_member)
        members = rng.choice(free, RING_SIZE, replace=False)
        values[members] = values[members[0]] + rng.normal(0, _SPREAD, values[members].shape)
        pairs = members[np.column_stack(np.triu_indices(RING_SIZE, 1))]
        added.append(pairs[rng.random(len(pairs)) < _DENSITY])
        is_member[members] = True
    keys = np.unique(pair_keys(np.vstack(added), n_nodes))
    return np.column_stack(np.divmod(keys, n_nodes)).astype(np.int32), is_member
