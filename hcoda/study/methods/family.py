"""Generators that fit the paper's few words on its data, drawn from a stated family."""

from typing import Any

import numpy as np

from hcoda.study.metrics.columns import LAMBDAS
from hcoda.synthetic.settings import Settings

# A flat record, as in readings.csv: its number under `reading`, its settings and its lambdas.
Generator = dict[str, Any]

# `authors` with λ₂ = λ₃ = 0: the same program, blind to edge data, and so its fair baseline.
AUTHORS_LINKS = "authors-links"
_SEARCHED = {
    "coda": LAMBDAS[:1],
    "hcoda": LAMBDAS,
    "authors": LAMBDAS,
    AUTHORS_LINKS: LAMBDAS[:1],
}

# Robustness checks, which measure a generator again. Each name prefixes columns of readings.csv.
RETUNED, RESEEDED, SHORT_AXIS = "retuned", "reseeded", "short_axis"

# The data reaches about this many standard deviations beyond the outermost means.
_TAILS = 3


def draw_generator(settings: dict[str, Any], seed: int, number: int) -> Generator:
    """Each setting has a stream of its own, so no generator depends on how many there are."""
    drawn = {
        name: _draw(choices, np.random.default_rng([seed, number, *name.encode()]))
        for name, choices in settings.items()
    }
    if "range_factor" in drawn:
        usual = Settings()
        gaps = drawn.get("communities", usual.communities) - 1
        reach = gaps * drawn.get("separation", usual.separation) / 2 + _TAILS
        drawn["outlier_range"] = round(drawn["range_factor"] * reach, 3)
    return {"reading": number, **drawn, "means_seed": number}


def generator_settings(generator: Generator) -> dict[str, Any]:
    return {name: generator[name] for name in Settings.__dataclass_fields__ if name in generator}


def tuned_lambdas(family: dict[str, Any]) -> dict[str, tuple[str, ...]]:
    """By method, what is tuned: by a `search`, or else among the family's listed `candidates`."""
    if "search" in family:
        return _SEARCHED
    return {method: tuple(listed[0]) for method, listed in family["candidates"].items()}


def detector_of(method: str) -> str:
    return "authors" if method == AUTHORS_LINKS else method


def fixed_parameters(method: str, family: dict[str, Any]) -> dict[str, Any]:
    without_edges = {"lambda2": 0, "lambda3": 0} if method == AUTHORS_LINKS else {}
    return family.get("parameters", {}) | without_edges


def parameters_of(generator: Generator, method: str, family: dict[str, Any]) -> dict[str, Any]:
    """Those that tuning chose for this generator, with those that the family fixes."""
    if method not in tuned_lambdas(family):
        return {}
    chosen = {name: generator[f"{method}_{name}"] for name in tuned_lambdas(family)[method]}
    return fixed_parameters(method, family) | chosen


def _draw(choices: Any, rng: np.random.Generator) -> Any:
    match choices:
        case {"uniform": [low, high]}:
            return round(float(rng.uniform(low, high)), 3)
        case {"log_uniform": [low, high]}:
            return round(float(np.exp(rng.uniform(np.log(low), np.log(high)))), 3)
        case list():
            return choices[rng.integers(len(choices))]
    return choices
