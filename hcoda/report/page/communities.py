"""What each community is like: its size, its members, and the columns that set it apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hcoda.compute.sorting import order_of
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes
from hcoda.models.distributions.columns import columns_of
from hcoda.wording import figure, shortened

if TYPE_CHECKING:
    from hcoda.models.detector import Detector

# With more communities than these two together, only the largest and the oddest get a card.
_LARGEST, _ODDEST = 12, 6
_MOST_LISTED = 1000
_MOST_TRAITS = 4
_MEMBERS = 3
_ENOUGH_EDGES = 500_000
_FAINTEST = 0.05


@dataclass(frozen=True)
class Trait:
    """`strength` is roughly in standard deviations, so that kinds of column can be compared."""

    name: str
    value: str
    overall: str
    strength: float
    is_high: bool = True


@dataclass(frozen=True)
class Community:
    number: int
    n_nodes: int
    n_flagged: int
    inside: float | None
    members: list[str]
    node_traits: list[Trait]
    edge_traits: list[Trait]

    @property
    def gist(self) -> str:
        """Its two strongest traits, in a few words."""
        traits = [(trait, "") for trait in self.node_traits]
        traits += [(trait, " on edges") for trait in self.edge_traits]
        return "; ".join(
            f"{'high' if trait.is_high else 'low'} {shortened(trait.name)}{where} ({trait.value})"
            for trait, where in sorted(traits, key=lambda pair: -pair[0].strength)[:2]
        )


class Communities(NamedTuple):
    """`oddest` have the most flagged nodes for their size, and are not among the `largest`."""

    largest: list[Community]
    oddest: list[Community]
    rest: list[Community]


def describe_communities(graph: Graph, model: Detector) -> Communities:
    """Summarise each community. Flagged nodes and edges are left out of the traits."""
    slots, communities = model.n_communities_ + 1, model.communities_
    sizes = np.bincount(communities, minlength=slots)
    flagged = np.bincount(communities[model.labels_ == 1], minlength=slots)
    node_groups = np.where(model.labels_ == 1, 0, communities)
    edge_groups, edge_data = (
        np.where(model.edge_labels_ == 1, 0, model.edge_communities_),
        graph.edge_data,
    )
    if graph._log:
        # A log's rows depend on both ends, so an edge counts for the community of each.
        some = np.arange(0, graph.n_edges, graph.n_edges // _ENOUGH_EDGES + 1)
        edge_groups = (node_groups[graph.edges[some]].T * (model.edge_labels_[some] == 0)).ravel()
        edge_data = edge_data.take(np.tile(some, 2))
    node_traits = _traits(graph.node_data, node_groups, slots)
    edge_traits = _traits(edge_data, edge_groups, slots)
    if graph._log and graph._log.directed and graph.sides is None:
        sent, received = (np.bincount(node_groups[end], None, slots) for end in graph._log.ends.T)
        for group, trait in _share_traits(["sent", "received"], np.c_[sent, received], 1):
            edge_traits[group].insert(0, trait)
    sources, targets = communities[graph.edges].T
    inside = 2 * np.bincount(sources[sources == targets], minlength=slots)
    ends = np.bincount(communities, graph.degrees, slots)
    by_degree = order_of(node_groups * (graph.degrees.max() + 1) - graph.degrees)
    starts = np.searchsorted(node_groups[by_degree], np.arange(slots + 1))

    def described(at: int) -> Community:
        best_linked = by_degree[starts[at] : starts[at + 1]][:_MEMBERS]
        return Community(
            number=at,
            n_nodes=int(sizes[at]),
            n_flagged=int(flagged[at]),
            inside=inside[at] / ends[at] if ends[at] else None,
            members=list(map(graph._name_of, best_linked)),
            node_traits=node_traits[at],
            edge_traits=edge_traits[at],
        )

    return Communities(*([described(at) for at in group] for group in _grouped(sizes, flagged)))


def _grouped(sizes: np.ndarray, flagged: np.ndarray) -> tuple[list[int], list[int], list[int]]:
    by_size = np.argsort(-sizes[1:], kind="stable") + 1
    if len(by_size) <= _LARGEST + _ODDEST:
        return sorted(by_size.tolist()), [], []
    largest, others = np.split(by_size, [_LARGEST])
    expected = sizes[others] * flagged.sum() / sizes.sum()
    excess = (flagged[others] - expected) / np.sqrt(expected + 1)
    oddest = others[[at for at in np.argsort(-excess, kind="stable")[:_ODDEST] if excess[at] > 0]]
    return (
        largest.tolist(),
        oddest.tolist(),
        others[~np.isin(others, oddest)][:_MOST_LISTED].tolist(),
    )


def _traits(data: Attributes, groups: np.ndarray, slots: int) -> list[list[Trait]]:
    """For each group, its strongest traits. Group 0 is the outliers, and gets none."""
    traits: list[list[Trait]] = [[] for _ in range(slots)]
    for kind in (_measurement_traits, _count_traits, _category_traits):
        for group, trait in kind(data, groups, slots):
            traits[group].append(trait)
    ranked = (sorted(each, key=lambda trait: -trait.strength)[:_MOST_TRAITS] for each in traits)
    return [each[:1] + [t for t in each[1:] if t.strength >= _FAINTEST] for each in ranked]


def _measurement_traits(
    data: Attributes, groups: np.ndarray, slots: int
) -> Iterator[tuple[int, Trait]]:
    for name, column in zip(data.measurement_names, columns_of(data.measurements), strict=True):
        known = (groups > 0) & ~np.isnan(column)
        yield from _mean_traits(name, column[known], groups[known], slots)


def _mean_traits(
    name: str, values: np.ndarray, groups: np.ndarray, slots: int
) -> Iterator[tuple[int, Trait]]:
    if not len(values) or not (spread := values.std()) > 0:
        return
    overall, sizes = values.mean(), np.bincount(groups, minlength=slots)
    sums = np.bincount(groups, values, slots)
    # Show the decimals that give the standard deviation three significant digits.
    decimals = max(0, 2 - int(np.floor(np.log10(spread))))
    is_amount = values.min() >= 0

    def shown(value: float) -> str:
        # In a skewed column the spread may dwarf a mean, which must not then be rounded away.
        if decimals >= 7 or abs(value) >= 1e12 or (is_amount and value < 10 ** (1 - decimals)):
            return figure(value)
        return f"{value:z,.{decimals}f}"

    for group in np.flatnonzero(sizes).tolist():
        mean = sums[group] / sizes[group]
        strength = abs(mean - overall) / spread
        yield group, Trait(name, f"mean {shown(mean)}", shown(overall), strength, mean >= overall)


def _count_traits(data: Attributes, groups: np.ndarray, slots: int) -> Iterator[tuple[int, Trait]]:
    counts = data.counts
    if counts.n_columns == 1:
        column = counts.to_dense()[:, 0]
        known = (groups > 0) & ~np.isnan(column)
        yield from _mean_traits(data.count_names[0], column[known], groups[known], slots)
    elif counts.n_columns:
        cells = groups[counts.entry_rows()].astype(np.int64) * counts.n_columns + counts.indices
        totals = np.bincount(cells, np.nan_to_num(counts.values), slots * counts.n_columns)
        yield from _share_traits(list(data.count_names), totals.reshape(slots, -1), _MOST_TRAITS)


def _category_traits(
    data: Attributes, groups: np.ndarray, slots: int
) -> Iterator[tuple[int, Trait]]:
    for name, levels, codes in zip(
        data.category_names, data.levels, data.categories.T, strict=True
    ):
        cells = (groups.astype(np.int64) * len(levels) + codes)[codes >= 0]
        totals = np.bincount(cells, minlength=slots * len(levels)).reshape(slots, len(levels))
        yield from _share_traits([f"{name} = {level}" for level in levels], totals, 1)


def _share_traits(names: list[str], totals: np.ndarray, most: int) -> Iterator[tuple[int, Trait]]:
    """`totals` is (groups, names). Yields what a group has more of than the whole graph."""
    overall = totals[1:].sum(axis=0) / (totals[1:].sum() or 1)
    for group in (np.flatnonzero(totals[1:].sum(axis=1)) + 1).tolist():
        shares = totals[group] / totals[group].sum()
        # Cohen's h, which puts a difference of shares on the scale of a difference of means.
        strengths = 2 * (np.arcsin(np.sqrt(shares)) - np.arcsin(np.sqrt(overall)))
        for at in np.argsort(-strengths, kind="stable")[:most].tolist():
            if strengths[at] >= 0 and shares[at] > 0:
                yield (
                    group,
                    Trait(names[at], _percent(shares[at]), _percent(overall[at]), strengths[at]),
                )


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.03 else f"{share:.2%}" if share < 0.003 else f"{share:.1%}"
