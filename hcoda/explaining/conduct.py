"""What is odd about the rows of a node or an edge, in facts read from the rows themselves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hcoda.compute.sorting import grouped
from hcoda.explaining.terms import verb_for
from hcoda.graph import Graph
from hcoda.outcome import EXTREME, HIGH, LOW, Conduct, Contrast, Test
from hcoda.parts import aspects
from hcoda.parts.attributes import row_positions
from hcoda.parts.rows import DAY, HOUR, STEPS, time_text
from hcoda.wording import counted, figure, listed

Array = np.ndarray

_ENOUGH = 5000
_ENOUGH_A_PARTNER = 200
_LONGEST_SPELL = 6


class Remark(NamedTuple):
    """`text` follows a name. `contrast` has the values behind it, where they can be drawn."""

    text: str
    contrast: Contrast | None = None


class RowReader:
    """An undirected row is seen from both of its ends, as if each had sent it."""

    def __init__(self, graph: Graph, conduct: Conduct) -> None:
        self._graph, self._rows, self._conduct = graph, graph.rows, conduct
        ends = self._rows.ends
        self._ends = ends if self._rows.directed else np.vstack([ends, ends[:, ::-1]])
        self._by_node = [grouped(end, graph.n_nodes) for end in self._ends.T]
        self._aspects = {(each.kind, each.name): each for each in aspects.aspects_of(self._rows)}
        self._peers: dict[tuple[int, int], Array] = {}

    def of_node(self, node: int) -> Remark:
        test = self._conduct.tests[self._conduct.node_tests[node]]
        own = self.rows_of(node, test.side)
        remarks: dict[str, Callable[[int, Array, Test], Remark | None]] = {
            aspects.NUMBER: self._number,
            aspects.HOUR: self._hours,
            aspects.BURST: self._burst,
            aspects.REPEATS: self._repeats,
            aspects.PARTNERS: self._partners,
            aspects.DIRECTION: self._direction,
        }
        found = remarks.get(test.kind, self._level)(node, own, test) if len(own) else None
        return found or Remark("has rows that are unusual for its role, in no one way")

    def of_edge(self, edge: int) -> str:
        """What follows "The edge between A and B"."""
        test, (first, second) = self._conduct.tests[self._conduct.edge_tests[edge]], self._graph.edges[edge]
        found = []
        for source, target in ((first, second), (second, first)):
            own = self.rows_of(source, 0)
            if len(own := own[self._ends[own, 1] == target]):
                found.append(self._extreme(source, own, test._replace(side=0)))
        return max(found)[1]

    def rows_of(self, node: int, side: int) -> Array:
        order, starts = self._by_node[side]
        return order[starts[node] : starts[node + 1]].astype(np.int64)

    def times_of(self, rows: Array) -> Array:
        assert self._rows.times is not None
        return self._rows.times[rows % len(self._rows)]

    def _values(self, test: Test, rows: Array) -> Array:
        return self._aspects[test.kind, test.name].values[rows % len(self._rows)]

    def _of_peers(self, node: int, side: int) -> Array:
        """Some rows of the unsuspected nodes in the same role."""
        roles = self._conduct.roles
        if (key := (int(roles[node]), side)) not in self._peers:
            members = np.flatnonzero((roles == roles[node]) & (self._conduct.node_odds <= 0))
            order, starts = self._by_node[side]
            some = members[np.argsort(self._graph.ids[members[:20_000]])[:_ENOUGH]]
            self._peers[key] = order[row_positions(starts.astype(np.int64), some)[1]]
        rows = self._peers[key].astype(np.int64)
        return rows[self._ends[rows, side] != node]

    def _from_others(self, node: int, partner: int, side: int) -> Array:
        """The partner's rows with other nodes: those of the same role, if it has any."""
        rows = self.rows_of(partner, 1 - side)
        rows = rows[self._ends[rows, side] != node]
        alike = rows[self._conduct.roles[self._ends[rows, side]] == self._conduct.roles[node]]
        return alike if len(alike) else rows

    def _number(self, node: int, own: Array, test: Test) -> Remark | None:
        own = own[~np.isnan(self._values(test, own))]
        if not len(own):
            return None
        values, partners = self._values(test, own), self._ends[own, 1 - test.side]
        medians = {}
        for partner in np.unique(partners)[:_ENOUGH_A_PARTNER].tolist():
            theirs = self._values(test, self._from_others(node, partner, test.side))
            if len(theirs := theirs[~np.isnan(theirs)]):
                medians[partner] = np.median(theirs)
        verb, usual = verb_for(self._rows, test.name, test.side), self._values(test, self._of_peers(node, test.side))
        is_compared = np.isin(partners, list(medians))
        if test.shape == EXTREME or 2 * is_compared.sum() < min(len(own), _ENOUGH_A_PARTNER):
            contrast = Contrast(test.name, values, usual[~np.isnan(usual)])
            if test.shape == EXTREME:
                return Remark(self._extreme(node, own, test, named=True)[1], contrast)
            against = f", against {figure(np.median(contrast.usual))} in its role" if len(contrast.usual) else ""
            return Remark(f"{verb} a median {test.name} of {figure(np.median(values))}{against}", contrast)
        values = values[is_compared]
        expected = np.array([medians[partner] for partner in partners[is_compared].tolist()])
        whom = ("to partners who get {} from others", "from partners who give {} to others")[test.side]
        whom = whom if self._rows.directed else "with partners who have {} with others"
        contrast, gaps = Contrast(test.name, values, expected), values - expected
        if 2 * abs(np.median(values) - np.median(expected)) > np.abs(gaps).mean():
            text = f"{verb} a median {test.name} of {figure(np.median(values))} {whom}"
            return Remark(text.replace("{}", figure(np.median(expected))), contrast)
        at = np.abs(gaps).argmax()
        return Remark(
            f"differs from others by a mean {figure(np.abs(gaps).mean())} in {test.name}: at most, it "
            f"{verb} {figure(values[at])} where {figure(expected[at])} is usual with that partner",
            contrast,
        )

    def _extreme(self, node: int, own: Array, test: Test, named: bool = False) -> tuple[float, str]:
        """How far the farthest of these rows, or pairs, is; and that in words."""
        side, partners = test.side, self._ends[own, 1 - test.side]
        if test.kind == aspects.REPEATS:
            distinct, counts = np.unique(partners, return_counts=True)
            partner, value = distinct[counts.argmax()], counts.max()
            theirs, where = self._from_others(node, partner, side), "with that partner"
            if len(np.unique(self._ends[theirs, side])) < 3:
                theirs, where = self._of_peers(node, side), "in its role"
            keys = self._ends[theirs].astype(np.int64) @ [self._graph.n_nodes, 1]
            usual = np.median(np.unique(keys, return_counts=True)[1]) if len(theirs) else 1
            distance, text = value / usual, f"has {counted(int(value), 'row')}"
        else:
            values, pool = self._values(test, own), self._values(test, self._of_peers(node, side))
            scale = np.nanmedian(np.abs(np.append(pool, values))) / 100 + 1e-12
            found = []
            for partner in np.unique(partners[~np.isnan(values)])[:_ENOUGH].tolist():
                theirs, where = self._values(test, self._from_others(node, partner, side)), "with that partner"
                if np.count_nonzero(~np.isnan(theirs)) < 3:
                    theirs, where = np.append(pool, values), "in its role"
                usual, ours = np.nanmedian(theirs), values[partners == partner]
                gaps = np.abs(np.arcsinh(ours / scale) - np.arcsinh(usual / scale))
                found.append((np.nanmax(gaps), ours[np.nanargmax(gaps)], usual, partner, where))
            if not found:
                return -1.0, f"has no {test.name}"
            distance, value, usual, partner, where = max(found)
            text = f"has a row with {test.name} {figure(value)}"
        if named:
            text += f" {self._towards(side)} {self._graph._name_of(partner)}"
        else:
            text += f" from {self._graph._name_of(node)}" * self._rows.directed
            where = where.replace("its role", "that role")
        return float(distance), f"{text}, where {figure(usual)} is usual {where}"

    def _repeats(self, node: int, own: Array, test: Test) -> Remark:
        ours, usual = (
            np.unique(self._ends[rows].astype(np.int64) @ [self._graph.n_nodes, 1], return_counts=True)[1]
            for rows in (own, self._of_peers(node, test.side))
        )
        return Remark(self._extreme(node, own, test, named=True)[1], Contrast("rows a partner", ours, usual))

    def _hours(self, node: int, own: Array, test: Test) -> Remark:
        ours, theirs = (self._values(test, rows) for rows in (own, self._of_peers(node, test.side)))
        spells = [(np.arange(length) + start) % 24 for length in range(1, _LONGEST_SPELL + 1) for start in range(24)]
        hours, count, share = _most_surprising(ours, theirs, spells)
        start, end = hours[0], hours[-1] + 1
        when = f"{start} and {end} at night" if start < end <= 6 and start else f"{start}:00 and {end}:00"
        text = f"has {self._part(count, len(own), test.side)} between {when}, against {_percent(share)} in its role"
        return Remark(text, Contrast("hour", ours[ours >= 0], theirs[theirs >= 0]))

    def _level(self, node: int, own: Array, test: Test) -> Remark:
        levels = self._aspects[test.kind, test.name].levels
        ours, theirs = (self._values(test, rows) for rows in (own, self._of_peers(node, test.side)))
        choices = [np.array([level]) for level in sorted(np.unique(ours[ours >= 0]), key=levels.__getitem__)]
        choices += [np.array([5, 6])] * (test.kind == aspects.WEEKDAY)
        codes, count, share = _most_surprising(ours, theirs, choices or [np.array([0])])
        named = " or ".join(levels[code] for code in codes)
        what = f"on a {named}" if test.kind == aspects.WEEKDAY else f"with {test.name} {named}"
        return Remark(f"has {self._part(count, len(own), test.side)} {what}, against {_percent(share)} in its role")

    def _burst(self, node: int, own: Array, test: Test) -> Remark | None:
        times, unit = np.sort(self.times_of(own)), self._rows.time_unit
        if len(times := times[~np.isnan(times)]) < 2:
            return None
        whole = np.ptp(times) if np.ptp(times) else 1
        lengths = [("one step", 0.0)] if unit == STEPS else [("a minute", 60.0), ("an hour", HOUR), ("a day", DAY)]
        lengths += [(f"{figure(whole / 50)} steps", whole / 50)] * (unit == STEPS)
        counts = [np.searchsorted(times, times + length, "right") - np.arange(len(times)) for _, length in lengths]
        # The shortest span that holds most of what the longest does.
        at = next(at for at, each in enumerate(counts) if each.max() >= 0.7 * counts[-1].max())
        start = time_text(times[counts[at].argmax()], unit)
        return Remark(f"has {self._part(counts[at].max(), len(own), test.side)} within {lengths[at][0]}, from {start}")

    def _partners(self, node: int, own: Array, test: Test) -> Remark:
        roles, side = self._conduct.roles, test.side
        partners = np.unique(self._ends[own, 1 - side])
        pairs = np.unique(self._ends[self._of_peers(node, side)].astype(np.int64) @ [len(roles), 1])
        theirs = roles[np.divmod(pairs, len(roles))[1 - side]]
        choices = [np.array([role]) for role in np.unique(roles[partners])]
        (role,), count, share = _most_surprising(roles[partners], theirs, choices)
        examples = " and ".join(sorted(map(self._graph._name_of, partners[roles[partners] == role][:50]))[:2])
        verb = ("sends to", "receives from")[side] if self._rows.directed else "deals with"
        return Remark(
            f"{verb} {counted(len(partners), 'partner')}, {count:,} of them like {examples}, "
            f"against {_percent(share)} in its role"
        )

    def _direction(self, node: int, own: Array, test: Test) -> Remark:
        sent, received = (len(self.rows_of(node, side)) for side in (0, 1))
        usual = [len(self._of_peers(node, side)) for side in (0, 1)]
        return Remark(
            f"sends {counted(sent, 'row')} and receives {received:,}, where its role sends "
            f"{_percent(usual[0] / max(sum(usual), 1))} of its rows"
        )

    def _part(self, count: int, total: int, side: int) -> str:
        done = ("sent ", "received ")[side] if self._rows.directed else ""
        return f"{count:,} of its {total:,} {done}rows" if total > 1 else f"its one {done}row"

    def _towards(self, side: int) -> str:
        return ("to", "from")[side] if self._rows.directed else "with"


def _most_surprising(ours: Array, theirs: Array, choices: list[Array]) -> tuple[Array, int, float]:
    """Of the sets of codes, that which `ours` hold most in excess; with their count and its share."""
    width = max(int(each.max(initial=0)) for each in (ours, theirs, *choices)) + 2
    counts, usual = (np.bincount(each + 1, minlength=width)[1:] for each in (ours, theirs))

    def excess(codes: Array) -> float:
        count, expected = counts[codes].sum(), len(ours) * (usual[codes].sum() + 1) / (len(theirs) + 2)
        return count * np.log(max(count / expected, 1e-9)) - count + expected if count > expected else count - expected

    best = max(choices, key=excess)
    return best, int(counts[best].sum()), usual[best].sum() / max(len(theirs), 1)


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.02 or not share else f"{share:.1%}" if share >= 0.001 else "under 0.1%"
