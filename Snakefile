from snakemake.utils import min_version

min_version("9.20")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/executors.smk"
include: "workflow/rules/jobs.smk"
include: "workflow/rules/publish.smk"
include: "workflow/rules/reference.smk"
include: "workflow/rules/benchmark.smk"


rule all:
    default_target: True
    input:
        results_of("paper"),


rule unknown_target:
    input:
        suggest_target,
    output:
        "{target,[^/]+}",


# Every file of config/experiments is a target. None is read until it is asked for.
for experiment in experiment_targets():

    rule:
        name:
            experiment
        input:
            results_of(experiment),
