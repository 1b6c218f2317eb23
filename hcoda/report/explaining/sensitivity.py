"""What the detector would find on this graph, in words."""

from collections.abc import Mapping

from hcoda.report.explaining.explanation import LINKS

# Below this share, finding none of a kind is little evidence that there is none.
_LOW = 0.35


def sensitivity_note(sensitivity: Mapping[str, float]) -> str | None:
    """`sensitivity` is by kind, the share of planted outliers that would reach the top 1%."""
    if not sensitivity:
        return None
    parts: list[str] = []
    for kind, share in sensitivity.items():
        tenths = round(10 * share)
        count = {0: "under 1", 10: "over 9"}.get(tenths, f"about {tenths}")
        whose = f"whose {kind} {'are' if kind == LINKS else 'is'}"
        parts.append(
            f"{count} in 10 {whose}" if parts else f"{count} in 10 nodes {whose} another's"
        )
    found = parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])}, and {parts[-1]}"
    note = f"On this graph, the top 1% would hold {found}."
    if low := [kind for kind, share in sensitivity.items() if share < _LOW]:
        kinds = low[0] if len(low) == 1 else f"{', '.join(low[:-1])} and {low[-1]}"
        note += f" So for {kinds}, finding nothing means little."
    return note
