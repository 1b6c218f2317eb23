"""All that the tables and the report need to know of an experiment, besides its fits."""

from typing import Any

from hcoda.study.config.experiment import Experiment
from hcoda.study.datasets import sources
from hcoda.study.datasets.downloads import sha256

_DEFAULTS = {"title": "", "description": "", "metrics": ["od", "ca"], "plot": [], "in_table": True}


def overview(experiment: Experiment, absent: dict[str, str]) -> dict[str, Any]:
    """`absent` says, by data set, why it cannot be had."""
    studies = {}
    for config in experiment.studies:
        if config.on_request:
            continue
        study = _DEFAULTS | config.presentation
        study |= {"name": config.name, "source": config.source, "seeds": list(config.seeds)}
        if config.family:
            study["family"] = config.family.rules
        if config.tune:
            study["tune"] = config.tune
        needs = sources.downloads_of(config.source, config.files)
        if reasons := [absent[name] for name in needs if name in absent]:
            study["skipped"] = " ".join(reasons)
        studies[config.name] = study
    return {
        "name": experiment.name,
        "command": experiment.command,
        "config": experiment.document,
        "studies": studies,
        "survey": {path.name: sha256(path) for path in experiment.survey_files},
        "warnings": experiment.warnings,
        "notices": [
            f"{sources.TITLES.get(name, name)} was not run. {why}" for name, why in absent.items()
        ],
    }
