"""What the authors' released program computes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from hcoda.paper.base import IcmDetector

if TYPE_CHECKING:
    from hcoda.paper.em import Rules


@dataclass(kw_only=True, eq=False, repr=False)
class AuthorsHCODA(IcmDetector):
    """The method of the authors' Java program, which is not the one that their paper prints.

    From the same initial labels it flags the same nodes and edges as the program. It also takes
    Gaussian data. A score is the negative of the program's, so that higher is more anomalous.
    The parameters are those of `HCODA`, except that exactly `max_iter` rounds are run.
    """

    method: ClassVar[str] = "authors"
    n_communities: int | str = "auto"
    contamination: float = 0.01
    lambda1: float = 2.333
    lambda2: float = 0.02
    lambda3: float = 1.0
    node_model: str = "auto"
    edge_model: str = "auto"
    init: str = "cluster"
    n_init: int = 4
    max_iter: int = 10
    random_state: int | None = 0
    n_jobs: int | None = None

    def _rules(self) -> Rules:
        from hcoda.paper.authors_icm import ProgramRules

        lambdas = (self.lambda1, self.lambda2, self.lambda3)
        return ProgramRules(lambdas, self.contamination, self.max_iter, self.edge_model)
