"""The generators that a study names: a family to draw from, or those that a survey admitted."""

import csv
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hcoda.errors import InputError
from hcoda.study.methods import registry
from hcoda.study.methods.family import Generator, draw_generator, generator_settings, tuned_lambdas
from hcoda.synthetic.settings import Settings
from hcoda.wording import nearest

# All that is read of a survey's folder. One that judged no claims lacks the last.
SURVEY_FILES = ("provenance.json", "readings.csv", "claims.csv")
_SET_BY_THE_SURVEY = ("nodes", "injected", "seed", "means_seed")


class Family(NamedTuple):
    """`rules` are the keys under a study's `family`."""

    rules: dict[str, Any]
    members: list[Generator]

    def chosen(self, which: str) -> Generator:
        """The generator that a study's `reading` names. Only `fitted` looks at HCODA's results."""
        if which == "fitted":
            return min(self.members, key=lambda member: member["fit_distance"])
        pool = [
            member
            for member in self.members
            if member.get("edge_spread", 1) == 1 and member.get("edge_means", "same") == "same"
        ]
        if not pool:
            raise InputError("no admitted generator has edge data as informative as its node data.")
        if which == "dense":
            highest = max(member.get("mean_degree", 0) for member in pool)
            pool = [member for member in pool if member.get("mean_degree", 0) == highest]
        return min(pool, key=lambda member: member["coda_distance"])


def drawn(rules: dict[str, Any]) -> Family:
    known = [*Settings.__dataclass_fields__.keys() - _SET_BY_THE_SURVEY, "range_factor"]
    for name in rules["settings"].keys() - known:
        raise InputError(f"{name} is not a setting to draw. {nearest(name, sorted(known))}")
    seeds = [seed for some in rules["seeds"].values() for seed in some]
    if len(set(seeds)) < len(seeds):
        raise InputError(f"the seeds of {', '.join(rules['seeds'])} must all differ.")
    if ("search" in rules) == ("candidates" in rules):
        raise InputError("give either `search` or `candidates`, to say how lambdas are tuned.")
    if "search" in rules:
        _check_search(rules)
    else:
        _check_candidates(rules)
    numbers = range(1, rules["draws"] + 1)
    members = [draw_generator(rules["settings"], rules["seed"], number) for number in numbers]
    for member in members:
        Settings(nodes=rules["nodes"], **generator_settings(member))
    return Family(rules, members)


def _check_search(rules: dict[str, Any]) -> None:
    (low, high), (lowest, highest) = rules["search"]["start"], rules["search"]["limits"]
    if not lowest <= low < high <= highest:
        raise InputError("the search must start on a range, from low to high, inside its limits.")
    for method in ("coda", "hcoda", "authors"):
        registry.build(method, rules.get("parameters", {}) | {"lambda1": highest})


def _check_candidates(rules: dict[str, Any]) -> None:
    if len(set(map(len, rules["candidates"].values()))) > 1:
        raise InputError("every method needs the same number of candidates.")
    for method, candidates in rules["candidates"].items():
        for candidate in candidates:
            if candidate.keys() != candidates[0].keys():
                raise InputError(f"the candidates of {method} must all set the same parameters.")
            registry.build(method, rules.get("parameters", {}) | candidate)


def admitted(folder: Path) -> Family:
    """From the folder of a survey's results."""
    try:
        config = json.loads((folder / "provenance.json").read_text(encoding="utf-8"))["config"]
        rules = next(study["family"] for study in config["studies"].values() if "family" in study)
        with (folder / "readings.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if _value(row["admitted"])]
    except (OSError, ValueError, KeyError, StopIteration):
        raise InputError(f"{folder} holds no results of a study with a `family`.") from None
    if not rows:
        raise InputError(f"{folder} has no admitted generator. Draw more, or admit more widely.")
    members = [{name: _value(cell) for name, cell in row.items() if cell} for row in rows]
    return Family(rules, [_still_valid(member, rules) for member in members])


def _still_valid(member: Generator, rules: dict[str, Any]) -> Generator:
    if "search" in rules:
        return {name: value for name, value in member.items() if not name.endswith("_rank")}
    # Release 0.2.0 had only `candidates`, and meant other things by some effects' names.
    kept = ["reading", "admitted", *rules["settings"], *generator_settings(member)]
    kept += [f"{method}_{name}" for method, names in tuned_lambdas(rules).items() for name in names]
    return {
        name: value for name, value in member.items() if name in kept or name.endswith("distance")
    }


def _value(cell: str) -> Any:
    with suppress(ValueError):
        return json.loads(cell)
    return cell
