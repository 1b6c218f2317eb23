"""Search a method's lambdas on a log scale. The rule is the same for every method."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, permutations
from statistics import fmean

# A candidate, as its place on the scale for each lambda: λ = 2 ** (place / _STEPS_AN_OCTAVE).
Point = tuple[int, ...]

# Neighbouring values differ by 19%. A few tuning seeds cannot tell closer ones apart.
_STEPS_AN_OCTAVE = 4
# The moves of the local search, in steps: factors of 2, 1.41 and 1.19.
_MOVES = (4, 2, 1)
# A range is widened by a factor of 4 at a time.
_WIDENING = 8
# A candidate is dropped once its accuracies add up to this much less than the best one's on the
# same graphs. Most candidates are far behind, and the time saved pays for a larger budget.
_HOPELESS = 0.08


class LogSearch:
    """Maximises the mean of `accuracies` over some positive parameters, in rounds.

    A round spends a third of its candidates on each of three things:

    1. A scan of each parameter over `start`, with the others at their best so far. They begin at
       the low end, so a method first matches the simpler one that it contains.
    2. Points spread evenly over `start`, on a Halton sequence.
    3. A pattern search around the best (Hooke and Jeeves, 1961).

    Then, while a best value is the smallest or largest that has been tried, the range is widened
    on that side, as far as `limits`. A second round carries on, and so doubles the budget.

    `accuracies` yields a candidate's accuracy on each tuning graph, always in the same order.
    """

    def __init__(
        self,
        accuracies: Callable[[dict[str, float]], Iterable[float]],
        names: Sequence[str],
        start: Sequence[float],
        limits: Sequence[float],
    ) -> None:
        self._accuracies, self._names = accuracies, names
        self._low, self._high = map(_place, start)
        self._lowest, self._highest = map(_place, limits)
        self._spread = _halton_points(len(names), self._low, self._high)
        self._best = (self._low,) * len(names)
        self._best_accuracies = list(accuracies(self._values(self._best)))
        self.tried = {self._best: fmean(self._best_accuracies)}

    def run_round(self, budget: int) -> dict[str, float]:
        """Try `budget` more candidates for each parameter, and return the best of all."""
        n_axes, third = len(self._names), math.ceil(budget / 3)
        for axis in range(n_axes):
            for number in range(1, third + 1):
                place = round(self._low + (self._high - self._low) * number / third)
                self._try(self._moved(self._best, axis, place - self._best[axis]))
        for point in islice(self._spread, third * n_axes):
            self._try(point)
        for _ in range((budget - 2 * third) * n_axes):
            if neighbour := next(self._untried_neighbours(), None):
                self._try(neighbour)
        while beyond := next(self._beyond_the_edges(), None):
            self._try(beyond)
        return self._values(self._best)

    def edges(self) -> list[str]:
        """The parameters whose best value is still the smallest or largest that was tried."""
        return [self._names[axis] for axis, _ in self._edges()]

    def _try(self, point: Point) -> None:
        if point in self.tried:
            return
        found, lead = [], 0.0
        pairs = zip(self._accuracies(self._values(point)), self._best_accuracies, strict=True)
        for accuracy, to_beat in pairs:
            found.append(accuracy)
            lead += accuracy - to_beat
            if lead < -_HOPELESS:
                break
        self.tried[point] = self.tried[self._best] + lead / len(found)
        # An equal does not replace the best, so that the search does not wander over a plateau.
        if lead > 1e-9:
            self._best, self._best_accuracies = point, found

    def _values(self, point: Point) -> dict[str, float]:
        return dict(zip(self._names, map(_value, point), strict=True))

    def _moved(self, point: Point, axis: int, steps: int) -> Point:
        place = min(max(point[axis] + steps, self._lowest), self._highest)
        return (*point[:axis], place, *point[axis + 1 :])

    def _untried_neighbours(self) -> Iterator[Point]:
        """Those of the best candidate, far before near; then those of the next best."""
        for point in sorted(self.tried, key=self.tried.__getitem__, reverse=True):
            for steps in _MOVES:
                yield from (near for near in self._around(point, steps) if near not in self.tried)

    def _around(self, point: Point, steps: int) -> Iterator[Point]:
        for axis in range(len(point)):
            yield self._moved(point, axis, -steps)
            yield self._moved(point, axis, steps)
        # Too much weight in all collapses a fit, so one lambda may rise only if another falls.
        for falling, rising in permutations(range(len(point)), 2):
            yield self._moved(self._moved(point, falling, -steps), rising, steps)

    def _edges(self) -> Iterator[tuple[int, int]]:
        """(axis, side), where the side is -1 for the lower edge and 1 for the upper."""
        for axis, place in enumerate(self._best):
            places = [point[axis] for point in self.tried]
            if place == min(places):
                yield axis, -1
            if place == max(places):
                yield axis, 1

    def _beyond_the_edges(self) -> Iterator[Point]:
        for axis, side in self._edges():
            if (moved := self._moved(self._best, axis, side * _WIDENING)) not in self.tried:
                yield moved


def _place(value: float) -> int:
    return round(_STEPS_AN_OCTAVE * math.log2(value))


def _value(place: int) -> float:
    return float(f"{2 ** (place / _STEPS_AN_OCTAVE):.3g}")


def _halton_points(n_axes: int, low: int, high: int) -> Iterator[Point]:
    from scipy.stats import qmc

    sequence = qmc.Halton(n_axes, scramble=False)
    while True:
        yield tuple(round(low + (high - low) * share) for share in sequence.random()[0])
