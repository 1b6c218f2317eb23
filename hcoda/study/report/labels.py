"""Names for methods, and for the graphs of a study from only what varies among them."""

from collections.abc import Iterable

import pandas as pd

from hcoda.study.methods.registry import SHUFFLED
from hcoda.study.metrics.columns import SCALE, text_of

PAPER_GRAPHS = {1000: "A", 10000: "B"}
PROPER_NAMES = {
    "coda": "CODA",
    "hcoda": "HCODA",
    SHUFFLED: "HCODA, edge data shuffled",
    "authors": "The authors' program",
    "own-data": "Own data alone",
    "oracle": "Oracle",
}
# The settings that have a column in every table, by the name that an experiment file gives them.
_COLUMNS = {"nodes": "nodes", "kind": "kind"}
_COLUMNS |= {"injected": "injected_pct", "extracted": "extracted_pct"}
_TITLES = {"nodes": "Nodes", "kind": "Kind", "injected": "% injected", "extracted": "% extracted"}
_TITLES |= {"lambda1": "λ₁", "lambda2": "λ₂", "lambda3": "λ₃", SCALE: "Scale of the lambdas"}
_TEMPLATES = {"nodes": "{} nodes", "kind": "{}"}
_TEMPLATES |= {"injected": "{}% injected", "extracted": "{}% extracted"}


def proper_name(variant: str) -> str:
    """Such as "HCODA (lambda1=2)". A method that the paper does not concern keeps its label."""
    method, bracket, setting = variant.partition(" (")
    return PROPER_NAMES.get(method, method) + bracket + setting


def title_of(name: str) -> str:
    return _TITLES.get(name, name)


def coordinates(runs: pd.DataFrame) -> pd.DataFrame:
    """Each fit's place in its study, apart from its method and that method's parameters."""
    swept = pd.DataFrame(runs.swept_graph.tolist(), runs.index, dtype=object)
    places = runs[list(_COLUMNS.values())].set_axis(list(_COLUMNS), axis=1)
    return places.assign(**swept)


def varying(runs: pd.DataFrame) -> list[str]:
    """The coordinates that tell these fits apart."""
    places = _as_text(runs)
    names = [name for name in places if places[name].nunique() > 1]
    if "injected" in names and places.injected.equals(places.extracted):
        names.remove("extracted")
    return names


def key_columns(runs: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Those coordinates as text, under their titles."""
    return _as_text(runs)[names].rename(columns=title_of)


def phrases(runs: pd.DataFrame, names: Iterable[str]) -> pd.Series:
    """For each fit, such as "1,000 nodes, swap, mixing 0.3"."""
    places = _as_text(runs)
    parts = [
        places[name].map(_TEMPLATES[name].format)
        if name in _TEMPLATES
        else f"{name} " + places[name]
        for name in names
    ]
    texts = [", ".join(words) for words in zip(*parts, strict=True)]
    return pd.Series(texts or "", runs.index)


def _as_text(runs: pd.DataFrame) -> pd.DataFrame:
    return coordinates(runs).map(text_of).assign(nodes=runs.nodes.map("{:,}".format))
