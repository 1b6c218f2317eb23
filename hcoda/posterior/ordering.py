"""An order of nodes, edges and columns that depends on the graph alone, and not on its files."""

from dataclasses import replace
from functools import partial, reduce
from itertools import count
from typing import NamedTuple

import numpy as np

from hcoda.compute import threads
from hcoda.compute.sorting import grouped, inverse, order_of
from hcoda.graph import Graph
from hcoda.graph.attributes import Attributes, Counts, seal
from hcoda.graph.pairs import pair_keys
from hcoda.graph.rows import Rows

Array = np.ndarray

# To save time: the rounds of hashing, and the edges that are hashed at a time.
_ROUNDS = 3
_AT_ONCE = 1 << 15
# The bits that are rounded off a float64's mantissa. The 29 that remain are about 9 digits.
_LAST_BITS = np.uint64(2**23 - 1)


class Ordered(NamedTuple):
    """`nodes` and `edges` give each row of the input its place in `graph`."""

    graph: Graph
    nodes: Array
    edges: Array


def in_canonical_order(graph: Graph) -> Ordered:
    """Sort nodes by hashes of their links, their edges' data and their own data, and last by id.

    Links come first so that adding a column changes neither the order nor any random draw.
    """
    node_data, edge_data = threads.together(
        lambda: _with_sorted_columns(graph.node_data),
        lambda: _with_sorted_columns(graph.edge_data),
    )
    weights = graph._weights.astype(np.float32)
    order = _node_order(graph, node_data, edge_data, weights.view(np.uint32))
    nodes = inverse(order)
    ends = threads.by_rows(lambda pairs: _lower_first(nodes[pairs]), graph.edges)
    edge_order, node_data = threads.together(
        lambda: order_of(pair_keys(ends, graph.n_nodes)), lambda: node_data.take(order)
    )
    edges = inverse(edge_order)
    ordered = Graph(
        graph.n_nodes,
        seal(threads.taken(ends, edge_order)),
        weights=None if (weights == 1).all() else weights[edge_order],
        node_data=node_data,
        edge_data=edge_data.take(edge_order),
        rows=graph._log and _ordered_rows(graph._log, nodes, edges),
        is_clean=True,
        sides=None if graph.sides is None else graph.sides[order],
    )
    return Ordered(ordered, nodes, edges)


def _node_order(
    graph: Graph, node_data: Attributes, edge_data: Attributes, weights: Array
) -> Array:
    """Each further key is computed only if some nodes still tie. `weights` are given as bits."""
    blank, edges, rows = np.zeros(graph.n_nodes, np.uint64), graph.edges, graph._log

    def by_edge_data() -> Array:
        of_nodes, of_edges = blank.copy(), _hashed(edge_data)
        if rows is not None:
            # Merging has lost each row's time and direction.
            of_rows = _mixed(_bits(np.zeros(len(rows)) if rows.times is None else rows.times))
            np.add.at(of_edges, rows.edges, of_rows)
            np.add.at(of_nodes, rows.ends[:, 0], of_rows * rows.directed)
        return _spread(of_nodes, of_edges, edges) if of_edges.any() else blank

    def by_node_data() -> Array:
        return _spread(_hashed(node_data), weights, edges) if node_data.names else blank

    keys = [_spread(blank, weights, edges)]
    order = np.argsort(keys[0])
    places = _tied(keys[0][order])
    for key in (by_edge_data, by_node_data):
        if len(places):
            keys.insert(0, key())
            tied = order[places]
            order[places] = tied = tied[np.lexsort([each[tied] for each in keys])]
            places = places[_tied(reduce(lambda a, b: _mixed(a) + b, (k[tied] for k in keys)))]
    if len(places):
        tied = order[places]
        tied = tied[np.argsort(graph._ids_of(tied))]
        order[places] = tied[np.lexsort([each[tied] for each in keys])]
    return order


def _spread(marks: Array, edge_marks: Array, edges: Array) -> Array:
    """Weisfeiler and Leman's refinement: each node's hash takes in those of its neighbours."""
    edge_marks = threads.by_rows(lambda each: _mixed(each.astype(np.uint64)), edge_marks)
    for _ in range(_ROUNDS):
        around = partial(_around, marks, edge_marks)
        marks = _mixed(marks + sum(threads.each(around, (edges, edges[:, ::-1]))))
    return marks


def _tied(marks: Array) -> Array:
    """The places of the values that equal the one before or after."""
    repeats = np.diff(marks) == 0
    return np.flatnonzero(np.append(repeats, False) | np.append(False, repeats))


def _around(marks: Array, edge_marks: Array, edges: Array) -> Array:
    """For each node, a hash of the edges whose first end it is."""
    sums = np.zeros_like(marks)
    # In pieces that stay in the cache.
    for start in range(0, len(edges), _AT_ONCE):
        near, far = edges[start : start + _AT_ONCE].T.astype(np.intp)
        np.add.at(sums, near, _mixed(marks[far] ^ edge_marks[start : start + _AT_ONCE]))
    return sums


def _lower_first(pairs: Array) -> Array:
    return np.column_stack([np.minimum(*pairs.T), np.maximum(*pairs.T)])


def _ordered_rows(rows: Rows, nodes: Array, edges: Array) -> Rows:
    """By source, target and type, and then by a hash. An undirected row is given both ways."""
    data, ends = _with_sorted_columns(rows.data), nodes[rows.ends]
    marks = _hashed(data)
    for values in (rows.times, rows.weights):
        marks = marks if values is None else _mixed(marks + _bits(values))
    order = order_of(marks >> np.uint64(max(len(marks).bit_length() + 3, 13)))
    ends = np.take(ends, order, axis=0)
    if not rows.directed:
        order, ends = np.tile(order, 2), np.vstack([ends, ends[:, ::-1]])
    types = replace(rows, data=data).types
    by = np.arange(len(order)) if types is None else grouped(types[order], types.max() + 1)[0]
    for side in (1, 0):
        by = by[grouped(ends[by, side], len(nodes))[0]]
    return replace(rows, data=data, numbers=None, left_out=()).take(
        order[by], ends=ends[by], edges=edges[rows.edges[order[by]]]
    )


def _with_sorted_columns(data: Attributes) -> Attributes:
    """The same data with columns and levels sorted by name, and measurements rounded.

    Their last bits depend on the order in which repeated rows were averaged.
    """
    measured, counted, coded = (
        [at for *_, at in sorted(zip(map(len, names), names, count()))]
        for names in (data.measurement_names, data.count_names, data.category_names)
    )
    measurements = np.take(data.measurements, measured, axis=1)
    bits = measurements.view(np.uint64)
    bits += _LAST_BITS // 2 + 1
    bits &= ~_LAST_BITS
    counts = data.counts
    if counted != list(range(counts.n_columns)):
        counts = Counts.of(counts.to_scipy()[:, counted])
    categories = data.categories[:, coded]
    for codes, at in zip(categories.T, coded, strict=True):
        codes[:] = np.append(inverse(np.argsort(np.array(data.levels[at], dtype=object))), -1)[
            codes
        ]
    return Attributes(
        data.n_rows,
        measurements=seal(measurements),
        measurement_names=[data.measurement_names[at] for at in measured],
        counts=counts,
        count_names=[data.count_names[at] for at in counted],
        categories=categories,
        category_names=[data.category_names[at] for at in coded],
        levels=[sorted(data.levels[at]) for at in coded],
    )


def _hashed(data: Attributes) -> Array:
    marks = np.zeros(data.n_rows, np.uint64)
    for column in (*data.measurements.T[:8], *data.categories.T[:8]):
        marks = threads.by_rows(lambda sofar, values: _mixed(sofar + _bits(values)), marks, column)
    entries = _mixed(_bits(data.counts.values) + data.counts.indices.astype(np.uint64))
    np.add.at(marks, data.counts.entry_rows(), entries)
    return marks


def _bits(values: Array) -> Array:
    # Adding 0 makes -0 and 0 alike.
    return (np.nan_to_num(values.astype(float), nan=np.pi) + 0.0).view(np.uint64)


def _mixed(values: Array) -> Array:
    """A 64-bit hash by shifts and one multiplication. The multiplier is 2⁶⁴ / the golden ratio."""
    values = (values ^ (values >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return values ^ (values >> np.uint64(29))
