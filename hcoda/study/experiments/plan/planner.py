"""Pack an experiment's graphs and fits into jobs that are worth their start-up.

No job mixes seeds or methods, so a new seed or method leaves every other job as it was.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, TypeVar

from hcoda.study.datasets import labelled, sources
from hcoda.study.datasets.downloads import Unavailable
from hcoda.study.evaluation.results import describe
from hcoda.study.experiments import methods, own_graphs
from hcoda.study.experiments.config.experiment import IN_ROW, Experiment, Method, Point, StudyConfig
from hcoda.study.experiments.plan.fingerprints import (
    detector_digest,
    digest,
    folder_digest,
    library_digest,
    package_versions,
)
from hcoda.study.experiments.plan.jobs import JOB_LOAD, Job, Plan

# Methods that share kernels are compiled together.
_KERNELS = {"posterior": ["posterior"], "paper": ["hcoda", "coda", "authors"]}

# Of drawn readings most fail the screen, after a few fits. An admitted one takes about a hundred.
_DRAWN_A_JOB, _ADMITTED_A_JOB, _FITS_A_JOB = 100, 12, 1500
_ELEMENTS_A_NODE, _ELEMENTS_A_LOG_NODE = 8, 60
_GUESSED_NODES = 10_000

Item = TypeVar("Item")


@dataclass
class _Graph:
    """`origin` is the preprocess job of a given graph; `job` is the one that writes the file."""

    key: str
    spec: dict[str, Any]
    size: int
    source: str
    origin: str | None = None
    job: str | None = None


def make_plan(experiment: Experiment, scripts: Path) -> Plan:
    """Finds, and if need be downloads, outside data. `scripts` holds the workflow's own code."""
    return _Planner(experiment, scripts).plan()


class _Planner:
    def __init__(self, experiment: Experiment, scripts: Path) -> None:
        self.experiment = experiment
        self.code = {stage: library_digest(stage) for stage in ("graphs", "fits", "reports")}
        self.software = [package_versions(), folder_digest(scripts)]
        self.jobs: dict[str, Job] = {}
        self.graphs: dict[str, _Graph] = {}
        # By (stage, seed, method, detector), then graph, then fit.
        self.fits: dict[tuple[str, int, str, str], dict[str, dict[str, dict]]] = defaultdict(dict)
        self.fit_jobs: dict[str, str] = {}
        self.folders: dict[str, str] = {}
        self.inputs: dict[str, str] = {}
        self.located: dict[str, sources.Source | Unavailable] = {}

    def plan(self) -> Plan:
        studies = [self._study(config) for config in self.experiment.studies]
        self._pack_graphs()
        self._pack_fits()
        for study in studies:
            for run in study["runs"]:
                run["job"] = self.fit_jobs[run["fit"]]
        folders = {name: f"{self.fit_jobs[fit]}/{fit}" for name, fit in self.folders.items()}
        notices = [
            f"{sources.TITLES.get(name, name)} was not run. {found}"
            for name, found in self.located.items()
            if isinstance(found, Unavailable)
        ]
        config = self.experiment.document
        whole = digest([config, studies, folders, self.inputs, self.code, self.software])
        name, jobs = self.experiment.name, self.jobs
        return Plan(name, whole, config, self.code, jobs, studies, folders, self.inputs, notices)

    def _add(self, stage: str, title: str, job: Job, content: Any) -> str:
        whole = digest([content, job.needs, self.code[job.code], self.software])
        name = f"{stage}/{title}-{whole}"
        self.jobs[name] = job
        return name

    def _study(self, config: StudyConfig) -> dict[str, Any]:
        runs: list[dict[str, Any]] = []
        study = config.presentation | {"name": config.name, "source": config.source, "runs": runs}
        origin = None
        if config.on_trial:
            family = config.on_trial.family
            return study | {"family": family, "jobs": self._pack_readings(*config.on_trial)}
        if config.tune:
            study["tune"] = config.tune
        if config.source != "generator":
            source = self._locate(config)
            if isinstance(source, Unavailable):
                return study | {"skipped": str(source)}
            origin = self._preprocess(config, source)
        for seed in config.seeds:
            for point in config.graphs or [None]:
                graph = self._graph(config, origin, point, seed)
                for method in config.methods:
                    runs += self._runs(config, graph, point, method, seed)
        return study

    def _locate(self, config: StudyConfig) -> sources.Source | Unavailable:
        if config.source == "files":
            return sources.locate_files(config.files, self.experiment.path.parent)
        if config.source not in self.located:
            try:
                self.located[config.source] = sources.locate_dataset(config.source)
            except Unavailable as absence:
                self.located[config.source] = absence
        return self.located[config.source]

    def _preprocess(self, config: StudyConfig, source: sources.Source) -> str:
        prefix = config.name if source.name == "files" else source.name
        for path, checksum in source.checksums.items():
            self.inputs[f"{prefix}/{Path(path).name}"] = f"sha256:{checksum}"
        job = Job(asdict(source), [], "graphs", source.size, source.size)
        return self._add("preprocess", source.name.replace("/", "-"), job, source.content)

    def _graph(
        self, config: StudyConfig, origin: str | None, point: Point | None, seed: int
    ) -> _Graph:
        spec = point.values | {"seed": seed} if point else {}
        key = digest([origin, spec])
        size = self.jobs[origin].size if origin else _generated_size(spec)
        graph = _Graph(key, spec, size, config.source, origin, None if point else origin)
        return self.graphs.setdefault(key, graph)

    def _runs(
        self, config: StudyConfig, graph: _Graph, point: Point | None, method: Method, seed: int
    ) -> Iterator[dict[str, Any]]:
        settings, swept = (point.values, point.swept) if point else ({}, {})
        shares: list[float | None] = list(config.extracted) or [None]
        if config.at_most_injected and point:
            shares = [share for share in shares if (share or 0) <= settings.get("injected", 1)]
        is_tuned = config.tune is not None and len(method.points) > 1
        for share in shares:
            for variant in [Point({}, {})] if is_tuned else method.points:
                fit: dict[str, Any] = {"parameters": variant.values, "extracted": share}
                if "memory_mb" in config.presentation.get("metrics", ()):
                    fit["memory"] = True
                if method.detector == "posterior" and "known_draws" in config.presentation:
                    fit["known_draws"] = config.presentation["known_draws"]
                if is_tuned:
                    fit["tuning"] = self._tuning(config, graph.origin, point, method, share)
                key, fit = self._fit("fit", graph, seed, method, fit)
                if not point and seed == config.seeds[0] and config.source not in labelled.REMOTES:
                    fit["details"] = True
                    varied = variant.swept | ({"extracted": share} if len(shares) > 1 else {})
                    self.folders[self._folder(config.name, method.label, varied)] = key
                yield {
                    "fit": key,
                    "method": method.label,
                    "detector": method.detector,
                    "seed": seed,
                    "graph": {k: v for k, v in settings.items() if k not in IN_ROW},
                    "swept_graph": {k: v for k, v in swept.items() if k not in IN_ROW},
                    "swept_parameters": variant.swept,
                }

    def _fit(
        self, stage: str, graph: _Graph, seed: int, method: Method, fit: dict[str, Any]
    ) -> tuple[str, dict[str, Any]]:
        count = None if "function" in graph.spec else graph.spec.get("communities")
        told = methods.told(method.detector, seed, count)
        fit = fit | {"parameters": told | fit["parameters"]}
        key = digest([stage, graph.key, seed, method.label, method.detector, fit])
        fits = self.fits[stage, seed, method.label, method.detector].setdefault(graph.key, {})
        return key, fits.setdefault(key, fit)

    def _tuning(
        self,
        config: StudyConfig,
        origin: str | None,
        point: Point | None,
        method: Method,
        share: float | None,
    ) -> dict[str, Any]:
        """Each candidate with its fits on the tuning seeds, from which the reported fit chooses."""
        assert config.tune is not None
        graphs = {seed: self._graph(config, origin, point, seed) for seed in config.tune["seeds"]}
        candidates = []
        for variant in method.points:
            fit = {"parameters": variant.values, "extracted": share}
            keys = [self._fit("tune", graphs[seed], seed, method, fit)[0] for seed in graphs]
            candidates.append({"parameters": variant.values, "fits": keys})
        return {"by": config.tune["by"], "candidates": candidates}

    def _pack_readings(self, family: dict[str, Any], members: list[dict[str, Any]]) -> list[str]:
        count = _ADMITTED_A_JOB if "admitted" in members[0] else _DRAWN_A_JOB
        size, names = family["nodes"] * _ELEMENTS_A_NODE, []
        for first in range(0, len(members), count):
            spec = {"family": family, "readings": members[first : first + count]}
            job = Job(spec, self._compile("hcoda"), "fits", size, size * _FITS_A_JOB)
            names.append(self._add("readings", f"from{members[first]['reading']}", job, spec))
        return names

    def _folder(self, study: str, label: str, varied: dict[str, Any]) -> str:
        words = re.sub(r"[^A-Za-z0-9_.]+", "-", describe(varied))[:100]
        folder = f"{study}/{label}-{words}" if words else f"{study}/{label}"
        return f"{folder}-{digest(varied)}" if folder in self.folders else folder

    def _pack_graphs(self) -> None:
        pools = defaultdict(list)
        for graph in self.graphs.values():
            if graph.job is None:
                pools[graph.spec["seed"], graph.origin].append(graph)
        for (seed, origin), pool in pools.items():
            for batch in _batches(pool, lambda graph: graph.size):
                source, sizes = batch[0].source, [graph.size for graph in batch]
                spec = {"source": source, "graphs": {graph.key: graph.spec for graph in batch}}
                paths = filter(None, (own_graphs.path_in(graph.spec) for graph in batch))
                spec["source_code"] = {path: detector_digest(path) for path in paths}
                # Injection into a graph with no known communities fits some first.
                code = "graphs" if source in ("generator", *sources.WITH_AREAS) else "fits"
                job = Job(spec, [origin] if origin else [], code, max(sizes), sum(sizes))
                name = self._add("generate", f"seed{seed}", job, spec)
                for graph in batch:
                    graph.job = name

    def _pack_fits(self) -> None:
        outside = {detector: detector_digest(detector) for *_, detector in self.fits}
        tuning_first = sorted(self.fits.items(), key=lambda item: item[0][0] != "tune")
        for (stage, seed, label, detector), fits in tuning_first:
            loads = {key: self.graphs[key].size * len(fits[key]) for key in fits}
            # Apart, so that data that arrives later does not rerun the generated graphs.
            for is_given in (False, True):
                pool = [key for key in fits if bool(self.graphs[key].origin) == is_given]
                for keys in _batches(pool, loads.__getitem__):
                    graphs = [self.graphs[key] for key in keys]
                    spec = {"seed": seed, "detector": detector, "source_code": outside[detector]}
                    spec["graphs"] = [_work_on(graph, fits[graph.key]) for graph in graphs]
                    spec["tuning"] = tuning = self._tuning_jobs(fits[key] for key in keys)
                    needs = sorted({str(graph.job) for graph in graphs}) + self._compile(detector)
                    size, load = (
                        max(graph.size for graph in graphs),
                        sum(map(loads.__getitem__, keys)),
                    )
                    job = Job(spec, needs + tuning, "fits", size, load)
                    name = self._add(stage, f"{label}-seed{seed}", job, spec)
                    self.fit_jobs |= {fit: name for key in keys for fit in fits[key]}

    def _tuning_jobs(self, graphs: Iterable[dict[str, dict]]) -> list[str]:
        tunings = [fit["tuning"] for fits in graphs for fit in fits.values() if "tuning" in fit]
        candidates = [candidate for tuning in tunings for candidate in tuning["candidates"]]
        return sorted({self.fit_jobs[key] for candidate in candidates for key in candidate["fits"]})

    def _compile(self, detector: str) -> list[str]:
        return [
            self._add("compile", title, Job({"methods": family}, [], "fits"), family)
            for title, family in _KERNELS.items()
            if detector in family
        ]


def _work_on(graph: _Graph, fits: dict[str, dict]) -> dict[str, Any]:
    file = f"{graph.job}/{graph.key if graph.spec else 'graph'}.npz"
    injected = graph.spec.get("injected")
    # A log lacks the nodes that drew no row, and its seeds must still share a row of the table.
    drawn = {"nodes": graph.spec["nodes"]} if graph.spec.get("log") else {}
    return {"file": file, "source": graph.source, "injected": injected, "fits": fits} | drawn


def _generated_size(settings: dict[str, Any]) -> int:
    if "log" in settings:
        return _ELEMENTS_A_LOG_NODE * settings["nodes"]
    if "function" in settings:
        nodes = settings.get("nodes")
        return _ELEMENTS_A_NODE * (nodes if isinstance(nodes, int) else _GUESSED_NODES)
    elements = settings["nodes"] * (1 + settings["mean_degree"] / 2)
    width = settings["communities"] + settings["node_attributes"] + settings["edge_attributes"]
    return int(elements * max(1, width / 7))


def _batches(items: Iterable[Item], load_of: Callable[[Item], int]) -> Iterator[list[Item]]:
    batch: list[Item] = []
    load = 0
    for item in items:
        if batch and load + load_of(item) > JOB_LOAD:
            yield batch
            batch, load = [], 0
        batch.append(item)
        load += load_of(item)
    if batch:
        yield batch
