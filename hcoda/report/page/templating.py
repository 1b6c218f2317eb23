"""The templates that the report, the review and a notebook share, and what all are given."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hcoda.graph import Graph
from hcoda.models.explanation import EDGE_DATA, OWN_DATA
from hcoda.report import colours
from hcoda.report.explaining.sentences import sensitivity_note
from hcoda.version import __version__
from hcoda.wording import counted, figure, shortened

if TYPE_CHECKING:
    from hcoda.models.detector import Detector


@cache
def environment() -> Environment:
    found = Environment(
        loader=PackageLoader("hcoda.report.page", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    found.filters.update(number=figure, short=shortened, counted=counted, chance=_chance)
    return found


def shared_values(graph: Graph, model: Detector) -> dict[str, Any]:
    views = {OWN_DATA: graph.node_data, EDGE_DATA: graph.edge_data}
    palette = [colours.colour(index) for index in range(model.n_communities_)]
    return {
        "version": __version__,
        "graph": graph,
        "model": model,
        "absent_views": [view for view, data in views.items() if not data.names],
        "colours": [(colour, colours.ink_on(colour)) for colour in palette],
        "is_directed": bool(graph._log and graph._log.directed),
        "has_learnt": model._outcome.likeness is not None,
        "sensitivity": sensitivity_note(model._outcome.sensitivity),
        "doubts": model._outcome.doubts,
    }


def _chance(probability: float) -> str:
    """Format a probability, avoiding "100%" and "0%", which would overstate the certainty."""
    return "> 99%" if probability > 0.99 else "< 1%" if probability < 0.01 else f"{probability:.0%}"
