"""pyproject.toml, the lock and the conda environment must name the same software."""

import tomllib
from itertools import product

import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.workflow.project import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
CONDA = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
LOCK = (ROOT / "envs/requirements.lock").read_text().splitlines()
DEV_LOCK = (ROOT / "envs/requirements-dev.lock").read_text().splitlines()


def applies(requirement, python, system):
    machine = {"python_version": python, "python_full_version": f"{python}.0"}
    machine |= {"sys_platform": system, "platform_machine": "x86_64"}
    return not requirement.marker or requirement.marker.evaluate(machine)


def pins(lines, python, system="linux"):
    found = {}
    for requirement in map(Requirement, lines):
        (pin,) = requirement.specifier
        assert pin.operator == "==" and not requirement.url
        if applies(requirement, python, system):
            assert canonicalize_name(requirement.name) not in found
            found[canonicalize_name(requirement.name)] = pin.version
    return found


def required(*, dev):
    extras = PROJECT["optional-dependencies"]
    left_out = {"torch"} if dev else {"torch", "dev"}
    lines = [line for name in extras.keys() - left_out for line in extras[name]]
    return [Requirement(line) for line in PROJECT["dependencies"] + lines]


def test_the_lock_satisfies_pyproject():
    for python, system in product(("3.11", "3.13"), ("linux", "darwin")):
        for lines, dev in ((LOCK, False), (LOCK + DEV_LOCK, True)):
            locked = pins(lines, python, system)
            for requirement in required(dev=dev):
                if applies(requirement, python, system):
                    assert locked[canonicalize_name(requirement.name)] in requirement.specifier


def test_a_run_installs_no_tool_for_development():
    tools = {Requirement(line).name for line in PROJECT["optional-dependencies"]["dev"]}
    # The project itself is installed with setuptools.
    assert tools & pins(LOCK, "3.11").keys() == {"setuptools"}


def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel_for_it():
    for python in ("3.11", "3.13"):
        locked = pins(LOCK, python, "darwin")
        assert (locked["numba"], locked["llvmlite"]) == ("0.62.1", "0.45.1")
        assert locked["numpy"] in SpecifierSet("<2.4")


def test_the_conda_environment_has_the_locked_versions_of_all_that_a_run_needs():
    python = CONDA[0].removeprefix("python=")
    assert python in SpecifierSet(PROJECT["requires-python"])
    conda = pins(CONDA[-1]["pip"], python)
    assert conda.items() <= pins(LOCK, python).items()
    assert {canonicalize_name(each.name) for each in required(dev=False)} <= conda.keys()
