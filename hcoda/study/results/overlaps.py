"""How far two fits flag the same nodes."""

import pandas as pd

from hcoda.study.results.runs import Results, having

_KEYS = ["study", "extracted_pct", "first", "second"]
_COLUMNS = ["study", "situation", "extracted_pct", "cell", "variant", "seed", "flagged"]


def overlaps(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of flagged nodes that two fits have in common.

    Two methods are compared seed by seed, and a method is compared with itself between seeds.
    """
    fits = having(runs, "flagged")[_COLUMNS]
    pairs = fits.merge(fits, on="situation", suffixes=("", "_other"))
    across_seeds = (pairs.cell == pairs.cell_other) & (pairs.seed < pairs.seed_other)
    across_methods = (pairs.cell < pairs.cell_other) & (pairs.seed == pairs.seed_other)
    pairs = pairs[across_seeds | across_methods].sort_values(["situation", "cell", "cell_other"])
    sizes = pairs[["flagged", "flagged_other"]].map(len).max(axis=1)
    return _shares(pairs.assign(second=pairs.variant_other), sizes)


def carried_over(results: Results, study: str) -> pd.DataFrame:
    """Of the nodes that a method flags here, the share that it flags in `compare_with` too."""
    other = results.studies[study].get("compare_with", "")
    here, there = (having(results.of(name), "flagged")[_COLUMNS] for name in (study, other))
    pairs = here.merge(there, on=["variant", "seed"], suffixes=("", "_other"))
    pairs["second"] = [f"{variant} in {other}" for variant in pairs.variant]
    return _shares(pairs, pairs.flagged.map(len))


def _shares(pairs: pd.DataFrame, sizes: pd.Series) -> pd.DataFrame:
    both = zip(pairs.flagged, pairs.flagged_other, strict=True)
    common = pd.Series([len(set(one) & set(other)) for one, other in both], pairs.index, float)
    shares = pairs.assign(first=pairs.variant, share=common / sizes.astype(float))
    groups = having(shares, "share").groupby(_KEYS, sort=False).share
    return groups.agg(mean="mean", lowest="min", highest="max").reset_index()
