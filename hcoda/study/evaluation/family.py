"""Readings of the paper's few words on its generator, drawn from a stated family."""

from typing import Any

import numpy as np

from hcoda.generating.settings import Settings

# A reading is a flat record: its number, its settings, and what has been found out about it.
Reading = dict[str, Any]

# The data reaches about this many standard deviations beyond the outermost means.
_TAILS = 3


def draw_reading(settings: dict[str, Any], seed: int, number: int) -> Reading:
    """Each setting has a stream of its own, so a reading does not depend on how many there are."""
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


def generator_of(reading: Reading) -> dict[str, Any]:
    return {name: reading[name] for name in Settings.__dataclass_fields__ if name in reading}


def parameters_of(reading: Reading, method: str, family: dict[str, Any]) -> dict[str, Any]:
    """Those that tuning chose for this reading, with those that the family fixes."""
    if method not in family["candidates"]:
        return {}
    names = family["candidates"][method][0]
    return family.get("parameters", {}) | {name: reading[f"{method}_{name}"] for name in names}


def _draw(choices: Any, rng: np.random.Generator) -> Any:
    match choices:
        case {"uniform": [low, high]}:
            return round(float(rng.uniform(low, high)), 3)
        case {"log_uniform": [low, high]}:
            return round(float(np.exp(rng.uniform(np.log(low), np.log(high)))), 3)
        case list():
            return choices[rng.integers(len(choices))]
    return choices
