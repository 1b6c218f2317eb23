"""What the evidence allows one to say of a claim.

The paper's generator is unknown, so no share of our generators can refute a claim. Only arithmetic
can, or a test on the paper's own data.
"""

import math
from dataclasses import dataclass

HOLDS = "holds"
SOMETIMES = "holds under some generators"
NOT_CONFIRMED = "not confirmed"
ATTAINABLE = "attainable"
NOT_ATTAINED = "not attained"
REFUTED = "refuted"
UNTESTABLE = "cannot be tested"

# A claim holds if at least this share of generators bear it out.
MOST = 0.9
# A change in OD accuracy below this counts as none, for "reasonable" and "not sensitive".
NEGLIGIBLE = 0.02


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One of the paper's claims, with our verdict. The fields are the columns of claims.csv.

    Attributes
    ----------
    mean, low, high : the claim's effect, with a 95% interval. In a survey it is over the
        generators, and otherwise over the seeds of the first generator.
    share : of the generators, those that bear it out
    computed_by : the target that measured it
    """

    study: str
    claim: str
    verdict: str = UNTESTABLE
    mean: float = math.nan
    low: float = math.nan
    high: float = math.nan
    share: float = math.nan
    statement: str
    measurement: str = "This experiment has no results that bear on it."
    computed_by: str = ""

    @property
    def has_results(self) -> bool:
        return self.measurement != Claim.measurement


def of_direction(share: float) -> str:
    """For a claim that one thing is better than another, from the share that bears it out."""
    if round(share, 9) >= MOST:
        return HOLDS
    return NOT_CONFIRMED if round(1 - share, 9) >= MOST else SOMETIMES


def of_size(share: float) -> str:
    """For a size of gain. One generator that reaches it shows that the paper's may."""
    return ATTAINABLE if share > 0 else NOT_ATTAINED


def of_case(share: float, *, on_own_data: bool) -> str:
    """From the share of fits that flag it. The paper shows one fit, from a random start."""
    if share:
        return HOLDS if of_direction(share) == HOLDS else ATTAINABLE
    return REFUTED if on_own_data else NOT_CONFIRMED
