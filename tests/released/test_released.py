"""What was written against, or saved by, an earlier release keeps working.

Each folder here was made with the code of its release.
"""

import json
import runpy
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from hcoda.cli import main
from tests.released.interface import interface
from tests.study.conftest import bench  # noqa: F401

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
COMMITS = {"v0_1_0": "b4b2ecf", "v0_2_0": "d1f4bab", "v0_3_0": "45cb78f"}
GRAPH = HERE / "v0_1_0/graph"

each_release = pytest.mark.parametrize("release", COMMITS)


def detect(out, *flags):
    flags = ["--graph", GRAPH, "--out", out, "--outliers", "10%", "--no-report", *flags]
    assert main(["detect", *map(str, flags)]) == 0


def run_of(folder):
    return json.loads((folder / "run.json").read_text())


@each_release
def test_every_name_parameter_flag_target_and_key_is_still_there(release):
    now = set(interface(ROOT))
    then = set((HERE / release / "interface.txt").read_text().splitlines())
    # A key whose values the schema no longer lists takes any of them.
    unlisted = now - {line.partition(" = ")[0] for line in now if " = " in line}
    assert not {line for line in then - now if line.partition(" = ")[0] not in unlisted}


@each_release
def test_a_program(monkeypatch, capsys, release):
    monkeypatch.chdir(ROOT)
    runpy.run_path(HERE / release / "program.py")
    expected = json.loads((HERE / release / "program.json").read_text())
    assert json.loads(capsys.readouterr().out) == expected


@each_release
def test_an_experiment_file_gives_the_same_table(bench, release):  # noqa: F811
    bench.run((HERE / release / "experiment.yaml").read_text())
    now, then = (
        pd.read_csv(folder / "accuracy.csv").drop(columns="runtime_ms")
        for folder in (bench.results, HERE / release)
    )
    pd.testing.assert_frame_equal(now[then.columns], then, atol=0.002)


@each_release
def test_the_experiment_files_that_it_shipped_are_still_valid(bench, monkeypatch, release):  # noqa: F811
    def git(*words):
        return subprocess.check_output(["git", "-C", ROOT, *words], encoding="utf-8")

    folder = f"{COMMITS[release]}:config/experiments"
    try:
        names = git("ls-tree", "--name-only", folder).split()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs git's history")
    assert "paper.yaml" in names
    for name in names:
        bench.write(name, git("show", f"{folder}/{name}"))
    monkeypatch.chdir(ROOT)
    for name in names:
        assert bench.load(name=Path(name).stem).studies


def test_a_result_folder_of_the_papers_method_is_replaced_by_the_same(tmp_path):
    saved = HERE / "v0_1_0/result"
    out = shutil.copytree(saved, tmp_path / "result")
    detect(out, "--method", "hcoda", "--communities", "2")
    for name in ("nodes.csv", "edges.csv"):
        now, then = (pd.read_csv(folder / name) for folder in (out, saved))
        pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then, atol=1e-4)
    now, then = run_of(out), run_of(saved)
    assert now.keys() >= then.keys()
    for key in ("format_version", "method", "settings", "outliers", "communities"):
        assert now[key] == then[key]


@pytest.mark.parametrize("release", ["v0_2_0", "v0_3_0"])
def test_a_result_folder_of_the_default_detector_is_replaced_by_one_of_its_form(tmp_path, release):
    """The scores may change, and so may the `parameters` that the detector learns."""
    saved = HERE / release / "result"
    out = shutil.copytree(saved, tmp_path / "result")
    detect(out, "--known", HERE / "v0_2_0/known/saved_by_the_report.csv")
    for table in saved.glob("*.csv"):
        keys = {"nodes": 1, "signals": 1, "edges": 2}.get(table.stem, 0)
        assert [path.read_bytes() for path in out.glob(f"kept/*/{table.name}")] == [
            table.read_bytes()
        ]
        now, then = (pd.read_csv(folder / table.name) for folder in (out, saved))
        assert list(now.columns[: then.shape[1]]) == list(then.columns)
        assert not keys or now.iloc[:, :keys].equals(then.iloc[:, :keys])
    now, then = run_of(out), run_of(saved)
    assert now.keys() >= then.keys()
    for key in ("settings", "graph"):
        assert now[key].items() >= then[key].items()
    for key in ("notes", "outliers", "convergence"):
        assert now[key].keys() >= then[key].keys()
    assert (now["format_version"], now["method"]) == (then["format_version"], then["method"])


@pytest.mark.parametrize("path", sorted(HERE.glob("v*/known/*")), ids=lambda p: p.name)
def test_a_file_of_known_cases_marks_the_same_nodes(tmp_path, path):
    """Each names 3 and 7 as outliers. All but the bare list name 12 as fine."""
    detect(tmp_path, "--known", path)
    nodes = pd.read_csv(tmp_path / "nodes.csv", index_col="id")
    assert nodes.index[nodes.reason == "known outlier"].tolist() == [3, 7]
    assert path.name == "list.txt" or nodes["rank"].idxmax() == 12
