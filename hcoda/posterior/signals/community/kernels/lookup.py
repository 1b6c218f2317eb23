"""A node's lanes, and the model's values in them."""

from typing import Any

import numpy as np

from hcoda.compute.jit import inline
from hcoda.models.lanes.candidates import LAST, pick
from hcoda.models.lanes.vector import entry, filled, lane_numbers, load, total, where
from hcoda.posterior.signals.community.kernels.layout import REACH, Parameters


@inline
def is_sparse(model: Parameters) -> bool:
    """Whether nodes differ in their lanes."""
    return model.stride > 1


@inline
def lanes_at(model: Parameters, node: int) -> Any:
    return load(model.candidates, np.int64(node) * is_sparse(model))


@inline
def shares_in(model: Parameters, row: int, lanes: Any) -> Any:
    """`SIZES` or `REACH`. The last lane holds those of all communities that are no candidates."""
    shares = pick(model.communities, row, lanes, model.stride)
    rest = max(np.float32(1) - total(shares), np.float32(0)) * is_sparse(model)
    return where(lane_numbers(lanes) == LAST, rest, shares)


@inline
def is_planted_partition(model: Parameters) -> bool:
    """Whether ω has one rate between communities and one cohesion, and is no full matrix."""
    return model.n_blocks == 0


@inline
def affinity(model: Parameters, edge_class: int, sharp: int, community: int, lanes: Any) -> Any:
    """ω(community, k) for each k of `lanes`."""
    if not is_planted_partition(model):
        row = 2 * (edge_class * (model.n_blocks + 1) + community) + sharp
        return pick(model.between, row, lanes, model.stride)
    omega = filled(model.between, entry(model.between, 2 * edge_class + sharp, 0))
    if community < model.n_communities:
        inside = model.cohesion[edge_class, sharp] / reach_of(model, community)
        omega += where(lanes == community, inside, 0 * omega)
    return omega


@inline
def reach_of(model: Parameters, community: int) -> Any:
    return entry(model.communities, REACH * model.stride, community)


@inline
def fit_row(model: Parameters, end: int) -> int:
    """In `State.fits`, for `end` = 2 · edge + side."""
    return (end if is_sparse(model) else end >> 1) * model.has_edge_data
