"""From a graph to an outcome: run the signals, and combine their evidence."""

from dataclasses import dataclass
from importlib import import_module

import numpy as np

from hcoda import memory, progress
from hcoda.graph import Graph
from hcoda.models.outcome import Outcome
from hcoda.posterior import signals
from hcoda.posterior.evidence import Context, Evidence, Settings
from hcoda.posterior.ordering import in_canonical_order
from hcoda.posterior.verdicts import outcome_of


def fit_posterior(given: Graph, settings: Settings) -> Outcome:
    _require_memory(given)
    progress.report("Preparing")
    ordered = in_canonical_order(given)
    context = Context(ordered.graph, settings, _Names(given, ordered.nodes))
    found: dict[str, Evidence] = {}
    for name in signals.SIGNALS:
        if name in settings.signals or name in signals.ALWAYS_RUN:
            evidence = import_module(f"{signals.__name__}.{name}").judge(context)
            found |= {name: evidence} if evidence else {}
    return outcome_of(found, context, given, ordered)


@dataclass
class _Names:
    """What the user calls the node at a place of the canonical order."""

    given: Graph
    places: np.ndarray

    def __call__(self, place: int) -> str:
        return self.given._name_of(int(np.argmax(self.places == place)))


def _require_memory(graph: Graph) -> None:
    """Refuse a graph that would not fit. The factors are rough bytes for each item."""
    sides = (graph.node_data, graph.edge_data)
    cells = sum(40 * data.measurements.size + 80 * len(data.counts.values) for data in sides)
    cells += sum(40 * data.categories.size for data in sides)
    needed = 350 * graph.n_nodes + 300 * graph.n_edges + cells + 250 * len(graph._log or ())
    memory.require(needed, f"fitting {graph.n_nodes:,} nodes and {graph.n_edges:,} edges")
