"""What a node's profile shows: where it is rare, and in what it is like the known cases."""

import numpy as np

from hcoda.graph import Graph
from hcoda.graph.profile import sampled
from hcoda.models.outcome import Likeness, Outcome

_NAMED = 3
_NAMED_CASES = 2
# In standard deviations from the usual.
_CLEARLY = 0.8


def rarity_remark(outcome: Outcome, node: int) -> str:
    assert outcome.profile is not None and outcome.tie_orders[0] is not None
    distances = np.abs(outcome.profile.deviations[:, outcome.tie_orders[0][node]])
    facts = _facts(
        outcome,
        node,
        np.argsort(-distances, kind="stable")[: min(_NAMED, np.count_nonzero(distances))],
    )
    return f"has a rare profile: {facts}" if facts else "has a rare profile"


def likeness_remark(
    graph: Graph, outcome: Outcome, node: int, neighbours: np.ndarray, likeness: Likeness | None
) -> str:
    assert outcome.profile is not None and likeness is not None
    places = outcome.tie_orders[0]
    assert places is not None
    known, _, points, weights = likeness
    width, own = len(outcome.profile.features), points[:, places[node]]
    gaps = np.abs(weights) @ (points[:, places[known]] - own[:, None]) ** 2
    nearest = known[np.argsort(gaps, kind="stable")[:_NAMED_CASES]]
    # A feature is named if it raises the node's score, and those cases deviate the same way.
    shared = np.minimum(own * weights, points[:, places[nearest]].mean(axis=1) * weights)[:width]
    ours, *theirs = np.arcsinh(outcome.profile.deviations[:, places[[node, *nearest]]]).T
    is_near = np.abs(ours - np.mean(theirs, axis=0)) < 0.6 * np.abs(ours)
    shared *= is_near & (np.abs(own[:width]) > _CLEARLY)
    chosen = [
        at
        for at in np.argsort(-shared, kind="stable")[:_NAMED]
        if shared[at] > max(shared.max() / 5, 0)
    ]
    names = " and ".join(map(graph._name_of, nearest))
    text = f"is most like the known outlier{'s' * (len(nearest) > 1)} {names}"
    ways = [f"in {facts}"] if (facts := _facts(outcome, node, chosen)) else []
    if linked := int(np.isin(neighbours, known).sum()):
        ways.append(f"is linked to {linked:,} of the known outliers")
    groups = outcome.node_groups
    if (
        groups is not None
        and groups[node]
        and (together := int((groups[known] == groups[node]).sum()))
    ):
        ways.append(f"is in group {groups[node]} with {together:,} of them")
    return text + (" " if facts else ", and " * bool(ways)) + ", and ".join(ways)


def _facts(outcome: Outcome, node: int, chosen: np.ndarray | list) -> str:
    profile, places = outcome.profile, outcome.tie_orders[0]
    assert profile is not None and places is not None
    is_peer, facts = profile.modes == profile.modes[places[node]], []
    for at in chosen:
        feature, value = profile.features[at], profile.values[at, places[node]]
        if not np.isnan(value):
            some = sampled(
                profile.values[at][:: (step := len(is_peer) // 50_000 + 1)][is_peer[::step]]
            )
            usual = (np.mean if feature.is_share else np.median)(some if len(some) else [value])
            facts.append(f"{feature.name} ({feature.value(value)}, usually {feature.value(usual)})")
    return ", ".join(facts)
