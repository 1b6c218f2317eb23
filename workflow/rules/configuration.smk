# Where the project is, which experiments there are, and the keys of --config.

from functools import cache
from pathlib import Path

from snakemake.common.configfile import load_configfile
from snakemake.utils import validate

from hcoda.errors import InputError
from hcoda.study.config import catalog

# Under --directory only the results move. Otherwise paths stay relative, so a checkout can move.
HOME = Path() if catalog.EXPERIMENTS.is_dir() else PROJECT
EXPERIMENTS = HOME / catalog.EXPERIMENTS
CONFIG_KEYS = load_configfile(PROJECT / "workflow/schemas/config.schema.yaml")["properties"]
# By name. A --configfile that has only the keys of config/config.yaml is no experiment.
GIVEN_FILES = {
    path.stem: path
    for path in map(Path, workflow.overwrite_configfiles)
    if load_configfile(path).keys() - CONFIG_KEYS
}


configfile: str(HOME / "config/config.yaml")


for key in (key for path in GIVEN_FILES.values() for key in load_configfile(path)):
    config.pop(key, None)
for key in {*config, *workflow.config_settings.config} - CONFIG_KEYS.keys():
    stop(
        f"--config takes only {', '.join(CONFIG_KEYS)}. To set {key!r}, write it in a file "
        "under `extends: paper`, and give that file to --configfile."
    )
validate(config, "../schemas/config.schema.yaml")
# The scripts look here for the modules that an experiment names.
config["modules"] = [
    *(str(path.parent) for path in GIVEN_FILES.values()),
    str(EXPERIMENTS),
    str(HOME),
]


@cache
def experiment_named(name):
    from hcoda.study.config.experiment import load_experiment

    try:
        path = GIVEN_FILES.get(name) or catalog.experiment_file(name, EXPERIMENTS)
        experiment = load_experiment(path, HOME, read_truth=workflow.is_main_process)
        claim(name)
    except (InputError, OSError) as error:
        stop(error)
    for warning in experiment.warnings:
        warn(warning)
    return experiment


def experiment_targets():
    taken = {rule.name for rule in workflow.rules}
    names = list(dict.fromkeys([*catalog.experiment_names(EXPERIMENTS), *GIVEN_FILES]))
    usable = [name for name in names if catalog.is_valid_name(name) and name not in taken]
    remedy = (
        "Its file needs a name of letters, digits, hyphens and underscores that is none of "
        f"{', '.join(sorted(taken))}."
    )
    for name in sorted(set(names) - set(usable)):
        if name in GIVEN_FILES:
            stop(f"The experiment {name!r} cannot be run. {remedy}")
        warn(f"the experiment {name!r} is ignored. {remedy}")
    return usable


def suggest_target(wildcards):
    targets = [rule.name for rule in workflow.rules if not rule.has_wildcards()]
    hint = catalog.nearest(wildcards.target, targets)
    stop(f"{wildcards.target!r} is not the name of an experiment in {EXPERIMENTS}. {hint}")
