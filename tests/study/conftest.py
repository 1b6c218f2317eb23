import shutil
import sys
from contextlib import suppress
from itertools import chain, product
from textwrap import dedent

import pytest

from hcoda.study.config.experiment import load_experiment
from hcoda.study.datasets import downloads, sources
from hcoda.study.fitting import evaluating, fitting, graphs, survey, tuning
from hcoda.study.jobs import workspace
from hcoda.study.jobs.factors import Factors
from hcoda.study.jobs.overview import overview
from hcoda.study.publish import steps
from tests.workflow.project import ROOT


class Bench:
    """Experiment files in a folder, taken through the stages in this process, without Snakemake."""

    def __init__(self, folder):
        self.folder = folder
        self.results = folder / "results"
        self.work = self.results / "work"

    def write(self, name, text):
        (self.folder / name).write_text(dedent(text), encoding="utf-8")
        return self.folder / name

    def load(self, text=None, name="mine"):
        path = (
            self.write(f"{name}.yaml", text) if text is not None else self.folder / f"{name}.yaml"
        )
        return load_experiment(path, ROOT)

    def factors(self, text=None):
        return {config.name: Factors(config) for config in self.load(text).studies}

    def run(self, text=None, *, name="mine", report=False):
        self.experiment, self.absent, measured = self.load(text, name), {}, []
        shutil.rmtree(self.results, ignore_errors=True)
        for study in (Factors(each) for each in self.experiment.studies if not each.on_request):
            with suppress(downloads.Unavailable):
                measured += [(study.name, path) for path in self._study(study)]
        stored, about = self.work / "results.json", self.work.glob("preprocessed/*.json")
        summed_up = overview(self.experiment, self.absent)
        steps.aggregate(summed_up, measured, about, self.experiment.survey_files, stored)
        if report:
            steps.plot(stored, figures := self.results / "figures")
            steps.report(stored, figures, self.results, self.work / "end")
        return steps.load_results(stored)

    def _study(self, study):
        given = self._preprocess(study) if study.is_given else None
        for batch, members in study.generator_batches().items():
            survey.survey(study.config.family.rules, members, out := self.work / f"{batch}.json")
            yield out
        batches, files = study.batches() | {str(s): [s] for s in study.tuning_seeds}, {}
        for size, batch in product(study.sizes if study.methods else (), batches):
            files[size, batch] = given
            if study.is_drawn:
                files[size, batch] = out = self.work / f"graphs/{study.name}/{size}-{batch}.npz"
                graphs.generate(study.graphs(size), batches[batch], given, out)
        fits = {
            label: [each for size in study.sizes for each in self._fits(study, label, size, files)]
            for label in study.methods
        }
        for name in study.published_fits():
            scores = fits[study.method_of(name)][0][1]
            workspace.publish_fit(scores, name, self.results / study.name / name)
        if fits:
            job = evaluating.EvaluationJob(study.source, study.seeds, study.graphs(), study.swept())
            evaluating.evaluate(job, chain(*fits.values()), out := self.work / f"{study.name}.json")
            yield out

    def _preprocess(self, study):
        def folder_of(name):
            try:
                return downloads.locate(sources.REMOTES[name])
            except downloads.Unavailable as absence:
                self.absent[name] = str(absence)
                raise

        folders = self.experiment.folders
        source = sources.locate_source(study.source, study.config.files, folders, folder_of)
        out = self.work / f"preprocessed/{study.name}.npz"
        graphs.preprocess(source, out, out.with_suffix(".json"))
        return out

    def _fits(self, study, label, size, files):
        detector, chosen = study.methods[label].detector, None
        settings, fits = study.graphs(size), study.fits(label, size)
        if study.is_tuned(label):
            by, chosen = study.config.tune["by"], self.work / f"tuning/{study.name}/{label}.json"
            job = tuning.TuningJob(detector, settings, fits, study.candidates(label), by)
            tuning.tune(job, {seed: files[size, str(seed)] for seed in study.tuning_seeds}, chosen)
        for batch, seeds in study.batches(label).items():
            scores = self.work / f"fits/{study.name}/{label}/{size}-{batch}.npz"
            job = fitting.FitJob(label, detector, seeds, settings, fits, study.extras(label))
            fitting.run_fits(job, files[size, batch], chosen, scores, scores.with_suffix(".json"))
            yield files[size, batch], scores, scores.with_suffix(".json")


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
