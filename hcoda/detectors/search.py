"""Restarts, and the choice of the number of communities."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from hcoda import progress
from hcoda.compute import threads
from hcoda.graph import Graph

Run = TypeVar("Run")

MOST_FOUND = 15
# Stop after this many numbers of communities in a row that do no better.
_PATIENCE = 2
_NODES_A_COMMUNITY = 4
# On a smaller graph a run is mostly Python, which threads only slow down.
_WORTH_THREADS = 25_000


def stream(seed: int, *key: int) -> np.random.Generator:
    """An independent random stream for each key, whatever order they are used in."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def resolve_seed(random_state: int | None) -> int:
    return int(np.random.default_rng().integers(2**32) if random_state is None else random_state)


def search(
    n_communities: int | str,
    graph: Graph,
    n_init: int,
    attempt: Callable[[int, int], Run],
    likelihood: Callable[[Run], float],
    improves: Callable[[Run, Run], bool],
) -> Run:
    """The best of `attempt(n_communities, start number)`.

    Starts are compared by `likelihood`. For "auto", a run with more communities replaces the
    best so far where `improves(run, best)`.
    """

    def best_start(count: int) -> Run:
        starts = range(n_init if count > 1 else 1)
        each = threads.each if graph.n_nodes + graph.n_edges > _WORTH_THREADS else map
        return max(each(lambda start: attempt(count, start), starts), key=likelihood)

    if n_communities != "auto":
        progress.report("Trying starts")
        return best_start(int(n_communities))
    most = min(MOST_FOUND, graph.n_nodes // _NODES_A_COMMUNITY)
    best, failures = best_start(1), 0
    for count in range(2, most + 1):
        progress.report("Choosing the number of communities", count - 1, most)
        run = best_start(count)
        best, failures = (run, 0) if improves(run, best) else (best, failures + 1)
        if failures == _PATIENCE:
            break
    return best
