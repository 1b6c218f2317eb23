"""The names that `hcoda` offers, and the class behind each method's name."""

from typing import Any

from hcoda.errors import InputError as InputError
from hcoda.graph import Graph as Graph
from hcoda.io.read import read_graph as read_graph
from hcoda.models.explanation import Explanation as Explanation
from hcoda.models.outcome import Group as Group
from hcoda.paper.authors import AuthorsHCODA
from hcoda.paper.coda import CODA
from hcoda.paper.hcoda import HCODA
from hcoda.posterior import PosteriorHCODA

DETECTORS: dict[str, Any] = {cls.method: cls for cls in (PosteriorHCODA, HCODA, CODA, AuthorsHCODA)}
