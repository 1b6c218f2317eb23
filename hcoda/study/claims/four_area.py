"""The paper's claims about Four Area: its runtime, and the authors of its case studies."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from hcoda.study.claims import verdicts
from hcoda.study.claims.verdicts import Claim
from hcoda.study.metrics import printed
from hcoda.study.results.runs import Record, Results, having

DBLP_SOURCES = ("four_area", "authors_release", "four_area_rebuilt")

# The paper says that its method flags these: any one of a case's subjects will do.
_CASES = {
    "antani": ("Sameer K. Antani",),
    "krka": ("Ivo Krka",),
    "datta_vandermeer": (
        "Anindya Datta with Debra E. VanderMeer",
        "Anindya Datta",
        "Debra E. VanderMeer",
    ),
    "saha": ("Sabyasachi Saha",),
}
_NAMES = {"hcoda": "HCODA", "authors": "the authors' program"}


def snapshot_study(results: Results) -> str:
    """The study on which the case studies are judged."""
    return "four_area_rebuilt" if "four_area_rebuilt" in results.studies else "four_area"


def four_area_claims(results: Results) -> Iterator[Claim]:
    name = snapshot_study(results)
    study, runs = results.studies.get(name, {"name": name}), results.of(name)
    runs = runs[runs.detector.isin(_NAMES) & runs.source.isin(DBLP_SOURCES)]
    yield _runtime(study, runs)
    for key, subjects in _CASES.items():
        yield _case(study, runs, key, subjects)


def standings(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each fit and each author or pair that the paper names and the graph has."""
    records = [
        {"variant": run.variant, "seed": run.seed, "subject": subject, **standing}
        for run in having(runs, "named").itertuples()
        for subject, standing in run.named.items()
    ]
    return pd.DataFrame(records, columns=["variant", "seed", "subject", "rank", "of", "outlier"])


def _runtime(study: Record, runs: pd.DataFrame) -> Claim:
    statement = f"Four Area takes {printed.FOUR_AREA_SECONDS} s."
    claim = Claim(study=study["name"], claim="four_area_runtime", statement=statement)
    if runs.empty:
        return claim
    seconds = runs.groupby("variant", sort=False).runtime_ms.mean() / 1000
    times = ", and ".join(
        f"{_NAMES.get(method, method)} takes {mean:.2f} s" for method, mean in seconds.items()
    )
    if study["source"] == "four_area":
        return replace(claim, measurement=f"On another machine and a smaller snapshot, {times}.")
    verdict = verdicts.of_size((seconds <= printed.FOUR_AREA_SECONDS).mean())
    return replace(claim, verdict=verdict, measurement=f"On another machine, {times}.")


def _case(study: Record, runs: pd.DataFrame, key: str, subjects: tuple[str, ...]) -> Claim:
    """Only the paper's own snapshot can refute a case. A rebuilt one can at most confirm it."""
    either = ", or one of the two," if len(subjects) > 1 else ""
    statement = f"{subjects[0]}{either} is flagged on Four Area."
    claim = Claim(study=study["name"], claim=f"case_{key}", statement=statement)
    if "skipped" in study:
        return replace(claim, measurement="Four Area was not run.")
    if runs.empty:
        return claim
    found = standings(runs)
    found = found[found.subject.isin(subjects)]
    if found.empty:
        return replace(claim, measurement="Absent from this snapshot.")
    flagged = found.groupby(["variant", "seed"]).outlier.any()
    text = f"Flagged in {flagged.sum()} of {len(flagged)} fits."
    if study["source"] == "four_area":
        return replace(claim, measurement=f"This is not the paper's snapshot. {text}")
    if study["source"] == "four_area_rebuilt":
        missing = 1 - runs.edges.iloc[0] / printed.FOUR_AREA_EDGES
        text += f" The rebuilt snapshot has {missing:.0%} fewer edges than the paper's."
    verdict = verdicts.of_case(flagged.mean(), on_own_data=study["source"] == "authors_release")
    return replace(claim, verdict=verdict, measurement=text)
