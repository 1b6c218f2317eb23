"""The package works outside the checkout, with nothing but its declared dependencies."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import distribution
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments)


def files_in(package):
    found = (path for path in package.rglob("*") if path.is_file())
    return {path.relative_to(package) for path in found if "__pycache__" not in path.parts}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since building leaves files behind."""
    copy = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "hcoda", copy / "hcoda", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def link_dependencies(site):
    """Lends the new environment what `pip install hcoda` would download, and no more."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = list(project["dependencies"])
    while wanted:
        requirement = Requirement(wanted.pop())
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        installed = distribution(requirement.name)
        tops = {file.parts[0] for file in installed.files} - {"..", "__pycache__"}
        if new := [top for top in tops if not (site / top).exists()]:
            wanted += installed.requires or []
        for top in new:
            (site / top).symlink_to(installed.locate_file(top))


@pytest.mark.slow
def test_a_read_only_install_from_a_wheel_generates_and_detects(source, tmp_path):
    home, environment = tmp_path / "home", tmp_path / "environment"
    home.mkdir()
    pip("wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
    venv.create(environment, symlinks=True)
    python, (wheel,) = environment / "bin" / "python", tmp_path.glob("*.whl")
    pip("--python", python, "install", *OFFLINE, "--no-compile", wheel)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": str(environment)}))
    link_dependencies(site)
    assert files_in(site / "hcoda") == files_in(source / "hcoda")
    assert not (site / "snakemake").exists()
    # Permissions do not stop root. A file where a cache folder would go stops everyone.
    for module in list((site / "hcoda").rglob("__init__.py")):
        (module.parent / "__pycache__").touch()

    bare = {"cwd": home, "env": {"HOME": str(home), "PATH": os.defpath}}
    command = environment / "bin" / "hcoda"
    run(command, "generate", "--out", "demo", "--nodes", "200", **bare)
    run(command, "detect", "--graph", "demo", "--out", "result", **bare)
    assert len((home / "result" / "nodes.csv").read_text().splitlines()) == 201
    assert "2 outliers among 200 nodes" in (home / "result" / "report.html").read_text("utf-8")


def test_an_install_from_a_git_url_has_every_file(source, tmp_path):
    if not shutil.which("git"):
        pytest.skip("needs git")
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Add the package")
    pip("install", *OFFLINE, "--no-compile", "--target", tmp_path, f"git+{source.as_uri()}")
    assert files_in(tmp_path / "hcoda") == files_in(source / "hcoda")
    assert (tmp_path / "bin" / "hcoda").exists()
