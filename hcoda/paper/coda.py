"""CODA, the paper's baseline."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from hcoda.paper.base import IcmDetector

if TYPE_CHECKING:
    from hcoda.paper.em import Rules


@dataclass(kw_only=True, eq=False, repr=False)
class CODA(IcmDetector):
    """Community outlier detection (Gao et al., 2010): `HCODA` with no edge vertices.

    It flags no edge. An edge has the score 0 and the community of its less anomalous end.
    """

    method: ClassVar[str] = "coda"
    n_communities: int | str = "auto"
    contamination: float = 0.01
    lambda1: float = 0.25
    threshold: float | None = None
    node_model: str = "auto"
    init: str = "cluster"
    n_init: int = 4
    max_iter: int = 50
    random_state: int | None = 0
    n_jobs: int | None = None

    def _rules(self) -> Rules:
        from hcoda.paper.icm import PrintedRules

        lambdas, thresholds = (self.lambda1, 0.0, 0.0), (self.threshold, None)
        return PrintedRules(lambdas, self.contamination, self.max_iter, None, thresholds)
