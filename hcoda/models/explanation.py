"""Why a node got its score."""

import html
from dataclasses import dataclass
from enum import IntEnum

OWN_DATA = "own data"
LINKS = "links"
EDGE_DATA = "edge data"
NO_COMMUNITY = "fits no community"
# The energy of the paper's methods measures lack of support, and names no view.
LOW_SUPPORT = "low support"
NOTHING = "nothing stands out"
RARE = "rare profile"
GROUP = "unusual group"
KNOWN, LIKE_KNOWN = "known outlier", "like known outliers"


class Finding(IntEnum):
    """What is odd about a node: a view points to another community, or to none; or its rows
    or its profile are odd; or it is like the known cases; or a view does not go with the others; or
    it is in an unusual group."""

    LOW_SUPPORT = 0
    OWN_OTHER = 1
    OWN_NONE = 2
    EDGES_OTHER = 3
    EDGES_NONE = 4
    LINKS_OTHER = 5
    LINKS_NONE = 6
    ALL_NONE = 7
    NOTHING = 8
    ROW_DATA = 9
    ROW_LINKS = 10
    RARE = 11
    KNOWN = 12
    LIKE_KNOWN = 13
    OWN_MISMATCH = 14
    EDGES_MISMATCH = 15
    LINKS_MISMATCH = 16
    GROUP = 17


# The reason that each finding is reported as.
REASONS = (
    LOW_SUPPORT,
    OWN_DATA,
    NO_COMMUNITY,
    EDGE_DATA,
    NO_COMMUNITY,
    LINKS,
    LINKS,
    NO_COMMUNITY,
    NOTHING,
    EDGE_DATA,
    LINKS,
    RARE,
    KNOWN,
    LIKE_KNOWN,
    OWN_DATA,
    EDGE_DATA,
    LINKS,
    GROUP,
)


@dataclass(frozen=True)
class AttributeEvidence:
    """A column that speaks against the node being normal; `weight` is in nats."""

    name: str
    view: str  # OWN_DATA or EDGE_DATA
    value: str
    weight: float


@dataclass(frozen=True)
class NeighbourEvidence:
    """A neighbour whose link or edge speaks against the node being normal."""

    id: str
    community: int
    edge_community: int
    weight: float


@dataclass(frozen=True)
class Explanation:
    """What `explain` returns. `str()` gives the sentence.

    Attributes
    ----------
    probability : of being an outlier; None for the methods that have none
    views : for "own data", "links" and "edge data", the community that the view points to,
        from 1, or None where it has no evidence or fits no community
    attributes, neighbours : those that weigh most, heaviest first
    """

    id: str
    community: int
    outlier: bool
    score: float
    probability: float | None
    reason: str
    views: dict[str, int | None]
    attributes: tuple[AttributeEvidence, ...]
    neighbours: tuple[NeighbourEvidence, ...]
    sentence: str

    def __str__(self) -> str:
        return self.sentence

    def _repr_html_(self) -> str:
        """For a notebook. One of a node that comes from `explain` can draw itself."""
        draw = vars(self).get("_draw")
        return draw() if draw else f"<p>{html.escape(self.sentence)}</p>"

    def __getstate__(self) -> dict[str, object]:
        """A copy does not take the whole model along."""
        return {name: value for name, value in vars(self).items() if name != "_draw"}
