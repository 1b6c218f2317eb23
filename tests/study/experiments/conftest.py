import sys
from textwrap import dedent

import pytest

from hcoda.study.experiments.config.experiment import load_experiment
from hcoda.study.experiments.plan.planner import make_plan
from hcoda.study.experiments.publish import steps
from hcoda.study.experiments.run import stages, workspace
from tests.workflow.project import ROOT


class Bench:
    """Experiment files in a folder, planned and run in this process with no scheduler."""

    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results"

    def write(self, name, text):
        (self.folder / name).write_text(dedent(text), encoding="utf-8")
        return self.folder / name

    def load(self, text=None, name="mine"):
        path = (
            self.write(f"{name}.yaml", text) if text is not None else self.folder / f"{name}.yaml"
        )
        return load_experiment(path, ROOT / "workflow/schemas/experiment.schema.yaml")

    def plan(self, text=None):
        return make_plan(self.load(text), ROOT / "workflow/scripts")

    def run(self, text=None, *, report=False):
        plan = self.plan(text)
        workspace.begin(self.results, plan)
        for stage in workspace.STAGES:
            for name in plan.jobs:
                if name.startswith(stage) and not (self.results / "work" / name).exists():
                    stages.run_job(self.results, name, self.folder)
        steps.aggregate(self.results)
        for name in plan.folders:
            workspace.publish_fit(self.results, name)
        if report:
            steps.plot(self.results)
            steps.report(self.results)
        return steps.load_results(self.results)


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    monkeypatch.setenv("HCODA_OFFLINE", "1")
    monkeypatch.setenv("HCODA_DATA", str(tmp_path / "data"))
    yield Bench(tmp_path)
    for module in tmp_path.glob("*.py"):
        sys.modules.pop(module.stem, None)
