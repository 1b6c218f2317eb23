"""The paper's claims, each with our measurement and a verdict computed from it."""

from dataclasses import replace

from hcoda.study.claims.four_area import four_area_claims
from hcoda.study.claims.synthetic import SyntheticClaims
from hcoda.study.claims.verdicts import UNTESTABLE, Claim
from hcoda.study.results.runs import Results


def claims(results: Results) -> list[Claim]:
    """A claim that this run has no results on is quoted from the survey, if that judged it."""
    quoted = {claim.claim: claim for claim in quoted_claims(results)}
    return [
        quoted[claim.claim]
        if claim.claim in quoted and not claim.has_results
        else replace(claim, computed_by=results.name)
        for claim in (*SyntheticClaims(results), *four_area_claims(results))
    ]


def quoted_claims(results: Results) -> list[Claim]:
    survey = results.survey or {"claims": []}
    return [
        Claim(**record | {"computed_by": survey["experiment"]})
        for record in survey["claims"]
        if record["verdict"] != UNTESTABLE
    ]
