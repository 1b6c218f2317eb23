"""What was written against, or saved by, release 0.1.0 (commit b4b2ecf) keeps working."""

import json
import runpy
import shutil
from pathlib import Path

import pandas as pd

from hcoda.cli import main
from tests.study.experiments.conftest import bench  # noqa: F401

ROOT = Path(__file__).parents[2]
SAVED = Path(__file__).parent / "v0_1_0"


def test_a_program(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    runpy.run_path(SAVED / "program.py")
    assert json.loads(capsys.readouterr().out) == json.loads((SAVED / "program.json").read_text())


def test_an_experiment_file_gives_the_same_table(bench):  # noqa: F811
    bench.run((SAVED / "experiment.yaml").read_text())
    now, then = (
        pd.read_csv(folder / "accuracy.csv").drop(columns="runtime_ms")
        for folder in (bench.results, SAVED)
    )
    pd.testing.assert_frame_equal(now[then.columns], then, atol=0.002)


def test_a_result_folder_is_known_as_one_and_replaced_by_the_same(tmp_path):
    out = shutil.copytree(SAVED / "result", tmp_path / "result")
    flags = ["--method", "hcoda", "--communities", "2", "--outliers", "10%", "--no-report"]
    assert main(["detect", "--graph", str(SAVED / "graph"), "--out", str(out), *flags]) == 0
    for name in ("nodes.csv", "edges.csv"):
        now, then = (pd.read_csv(folder / name) for folder in (out, SAVED / "result"))
        pd.testing.assert_frame_equal(now.iloc[:, : then.shape[1]], then, atol=1e-4)
    now, then = (json.loads((f / "run.json").read_text()) for f in (out, SAVED / "result"))
    assert now.keys() >= then.keys()
    for key in ("format_version", "method", "settings", "outliers", "communities"):
        assert now[key] == then[key]
