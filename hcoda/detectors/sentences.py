"""Explanations in words."""

from collections.abc import Sequence

import numpy as np

from hcoda.detectors.explanation import (
    EDGE_DATA,
    LINKS,
    LOW_SUPPORT,
    NO_COMMUNITY,
    OWN_DATA,
    AttributeEvidence,
    NeighbourEvidence,
)

_NAMED = 3


def node_sentence(
    name: str,
    home: int,
    flagged: bool,
    reason: str,
    views: dict[str, int | None],
    attributes: Sequence[AttributeEvidence],
    neighbour_communities: np.ndarray,
    edge_communities: np.ndarray,
) -> str:
    own, carried = _named(attributes, OWN_DATA), _named(attributes, EDGE_DATA)
    degree = len(neighbour_communities)
    if reason == LOW_SUPPORT:
        parts = [_neighbours(neighbour_communities, home)]
        parts += [f"its least typical data is{own.replace('(', '', 1)[:-1]}"] if own else []
        verdict = "has little support in" if flagged else "is not flagged, and belongs to"
        return f"{name} {verdict} community {home}: {'; '.join(parts)}."

    if reason == LINKS:
        doubt = f"its links {_point(views[LINKS], home, 'fit no one community')}"
        doubt += f" ({_spread(neighbour_communities, home)})" if degree else ""
    elif reason == EDGE_DATA or (reason == NO_COMMUNITY and views[OWN_DATA] and carried):
        edges = "its one edge" if degree == 1 else f"its {degree:,} edges"
        doubt = f"the data on {edges} {_fits(views[EDGE_DATA], home)}{carried}"
    elif reason == NO_COMMUNITY:
        doubt = f"its own data fits no community{own}"
    else:
        doubt = f"its own data {_fits(views[OWN_DATA], home)}{own}"
    if not flagged:
        return f"{name} is not flagged, and belongs to community {home}."
    agreeing = [view for view, community in views.items() if community == home and view != reason]
    if not agreeing:
        return f"{name} is closest to community {home}, but {doubt}."
    return f"{name} belongs to community {home} by its {' and '.join(agreeing)}, but {doubt}."


def edge_sentence(
    ends: Sequence[NeighbourEvidence],
    flagged: bool,
    reason: str,
    pointed: int | None,
    attributes: Sequence[AttributeEvidence],
) -> str:
    joined = " and ".join(f"{end.id} (community {end.community})" for end in ends)
    carried = _named(attributes, EDGE_DATA)
    if not flagged:
        doubt = "is not flagged"
    elif reason == LOW_SUPPORT:
        doubt = f"has little support in any community{carried}"
    elif reason == LINKS:
        odd = max(ends, key=lambda end: end.weight)
        doubt = f"is doubtful because of its end {odd.id}, the more anomalous of the two"
    else:
        doubt = f"has data that {_fits(pointed, 0)}{carried}"
    return f"The edge between {joined} {doubt}."


def _fits(community: int | None, home: int) -> str:
    if community == home:
        return "fits it only loosely"
    return f"looks like community {community}" if community else "fits no community"


def _point(community: int | None, home: int, otherwise: str) -> str:
    return f"point to community {community}" if community not in (None, home) else otherwise


def _named(attributes: Sequence[AttributeEvidence], view: str) -> str:
    chosen = [attribute for attribute in attributes if attribute.view == view][:_NAMED]
    # A column with a small part in the verdict would only distract.
    named = [f"{a.name}: {a.value}" for a in chosen if a.weight > chosen[0].weight / 10]
    return f" ({', '.join(named)})" if named else ""


def _neighbours(communities: np.ndarray, home: int) -> str:
    if len(communities) < 2:
        inside = "is" if (communities == home).all() else "is not"
        return f"its one neighbour {inside} in it" if len(communities) else "it has no neighbour"
    return f"it shares it with {np.sum(communities == home):,} of {len(communities):,} neighbours"


def _spread(communities: np.ndarray, home: int) -> str:
    if len(communities) == 1:
        return f"its one neighbour is in community {communities[0]}"
    sizes = np.bincount(communities)
    largest = [k for k in np.argsort(-sizes, kind="stable")[:4] if sizes[k]]
    parts = ", ".join(f"{sizes[k]:,} in community {k}" for k in largest)
    return f"of {len(communities):,} neighbours, {parts}"
