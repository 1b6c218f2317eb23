# The files of the benchmark, and the functions that turn a step's number into its inputs.

import subprocess
from functools import cache

from hcoda.study.benchmark import plan

BENCHMARK = "results/benchmark"
RELEASED_CODE = f"{BENCHMARK}/work/release-{plan.RELEASE}"
BENCHMARK_INPUT = f"{BENCHMARK}/work/inputs/{{number}}"
FIGURES = f"{BENCHMARK}/work/steps/{{number}}.json"
TIMING = f"{BENCHMARK}/work/steps/{{number}}.tsv"


wildcard_constraints:
    number=r"\d+",


@cache
def steps():
    """The release is left out where the checkout has no history to take it from."""
    take_lock("benchmark")
    asked = f"git cat-file -e {plan.RELEASE}"
    has_release = not subprocess.run(asked, shell=True, cwd=PROJECT, capture_output=True).returncode
    versions = [plan.CURRENT, *[plan.RELEASED] * has_release]
    return plan.plan(int(float(config["max_nodes"])), config.get("java"), versions)


def step(wildcards):
    return steps()[int(wildcards.number)]


def step_before(wildcards):
    return expand(FIGURES, number=range(int(wildcards.number))[-1:])


def input_of_step(wildcards):
    """An input is named by the first step that needs it."""
    return BENCHMARK_INPUT.format(
        number=[each.input for each in steps()].index(step(wildcards).input)
    )


def code_of_step(wildcards):
    return [RELEASED_CODE] if step(wildcards).version == plan.RELEASED else []


def benchmark_memory(wildcards, attempt):
    return (5000 + int(float(config["max_nodes"])) // 600) * 2 ** (attempt - 1)
