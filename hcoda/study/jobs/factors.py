"""A study's factors, as the workflow's wildcards and params: sizes, seeds, methods and shares.

Every value here is plain data, so that Snakemake can record it and see when it changes.
"""

import re
from collections.abc import Container
from functools import cached_property
from typing import Any

from hcoda.study.config.studies import Method, Point, StudyConfig
from hcoda.study.datasets import labelled, sources
from hcoda.study.datasets.sample import ONLY_GRAPH
from hcoda.study.jobs.fingerprints import detector_digest, digest
from hcoda.study.methods import own_graphs
from hcoda.study.metrics.columns import describe

# From this many nodes a graph is worth jobs of its own. Smaller ones take less time to fit than
# Python takes to start.
OWN_JOBS_FROM = 50_000
SMALL, GIVEN = "small", "given"
# In place of a seed, in the name of a job that has them all.
ALL_SEEDS = "all"
# Of drawn generators most fail the screen, after a few fits. An admitted one takes hundreds.
_DRAWN_A_JOB, _ADMITTED_A_JOB = 50, 6
_LONGEST_NAME = 100

Spec = dict[str, Any]


class Factors:
    """What one study varies.

    Attributes
    ----------
    seeds, tuning_seeds : those that are reported, and those that only choose parameters
    methods : by the name that the study gives each
    is_drawn : whether each seed has graphs of its own, generated or with outliers injected
    downloads : the data sets that its graph is made from
    """

    def __init__(self, config: StudyConfig) -> None:
        self.config, self.name, self.source = config, config.name, config.source
        self.seeds = list(config.seeds)
        self.tuning_seeds = list(config.tune["seeds"]) if config.tune else []
        self.methods = {method.label: method for method in config.methods}
        self.is_drawn = bool(config.graphs)
        self.is_given = config.source not in ("generator", "readings")
        self.downloads = sources.downloads_of(config.source, config.files)
        self._points: dict[str, Point] = {}
        for point in config.graphs or [Point({}, {})]:
            self._points[_unique_name(ONLY_GRAPH, point.swept, self._points, bare=True)] = point

    @cached_property
    def sizes(self) -> list[str]:
        return list(dict.fromkeys(map(self.size_of, self._points)))

    def batches(self, label: str | None = None) -> dict[str, list[int]]:
        """By the wildcard {seed}: the reported seeds of each job, of one method or of the study."""
        is_single = label is not None and self.methods[label].first_seed_only
        seeds = self.seeds[:1] if is_single else self.seeds
        return {ALL_SEEDS: seeds} if self.config.seeds_share_jobs else {str(s): [s] for s in seeds}

    def batch_of(self, seed: int) -> str:
        return next((name for name, own in self.batches().items() if seed in own), str(seed))

    def size_of(self, graph: str) -> str:
        nodes = self._points[graph].values.get("nodes")
        if self.is_given:
            return GIVEN
        return f"nodes-{nodes}" if isinstance(nodes, int) and nodes >= OWN_JOBS_FROM else SMALL

    def graphs(self, size: str | None = None) -> dict[str, Spec]:
        """By name, the settings of each graph of this size, or of every size."""
        return {
            name: point.values
            for name, point in self._points.items()
            if size in (None, self.size_of(name))
        }

    def swept(self) -> dict[str, Spec]:
        """By name, the settings that tell each graph from the others."""
        return {name: point.swept for name, point in self._points.items()}

    def fits(self, label: str, size: str) -> dict[str, dict[str, Spec]]:
        """By graph and then by name: a fit for each share extracted and each set of parameters."""
        own = {name: fit for name, (owner, fit) in self._fits.items() if owner == label}
        return {
            graph: {name: fit for name, fit in own.items() if self._is_wanted(fit, settings)}
            for graph, settings in self.graphs(size).items()
        }

    def method_of(self, fit: str) -> str:
        return self._fits[fit][0]

    def fit_names(self, graph: str) -> list[str]:
        settings = self._points[graph].values
        return [name for name, (_, fit) in self._fits.items() if self._is_wanted(fit, settings)]

    def is_tuned(self, label: str) -> bool:
        return self.config.tune is not None and len(self.methods[label].points) > 1

    def candidates(self, label: str) -> list[Spec]:
        return [point.values for point in self.methods[label].points]

    def published_fits(self) -> list[str]:
        """Those whose full output, on the first seed, is kept under the study's name."""
        is_benchmark = self.source in (*labelled.REMOTES, sources.SHARED_NAMES)
        is_kept = self.is_given and not self.is_drawn and not is_benchmark
        return list(self._fits) if is_kept else []

    def extras(self, label: str) -> Spec:
        """What is wanted of a fit besides its scores."""
        presentation = self.config.presentation
        is_posterior = self.methods[label].detector == "posterior"
        return {
            "memory": "memory_mb" in presentation.get("metrics", ()),
            "known_draws": presentation.get("known_draws") if is_posterior else None,
            "details": self.seeds[0] if self.published_fits() else None,
        }

    def generator_batches(self) -> dict[str, list[Spec]]:
        """By the numbers of the first and the last."""
        members = self.config.family.members if self.config.family else []
        count = _ADMITTED_A_JOB if members and "admitted" in members[0] else _DRAWN_A_JOB
        batches = [members[first : first + count] for first in range(0, len(members), count)]
        return {f"{batch[0]['reading']}-{batch[-1]['reading']}": batch for batch in batches}

    def own_generators(self) -> dict[str, str]:
        """The digest of each function of the user's that makes the graphs."""
        paths = {own_graphs.path_in(settings) for settings in self.graphs().values()}
        return {path: detector_digest(path) for path in sorted(filter(None, paths))}

    @cached_property
    def _fits(self) -> dict[str, tuple[str, Spec]]:
        shares: list[float | None] = list(self.config.extracted) or [None]
        found: dict[str, tuple[str, Spec]] = {}
        for label, method in self.methods.items():
            for share in shares:
                for variant in self._variants(method):
                    varied = variant.swept | ({"extracted": share} if len(shares) > 1 else {})
                    fit = {"parameters": variant.values, "swept": variant.swept, "extracted": share}
                    found[_unique_name(label, varied, found)] = label, fit
        return found

    def _variants(self, method: Method) -> tuple[Point, ...]:
        """A tuned method has one, whose parameters come from the tuning."""
        return (Point({}, {}),) if self.is_tuned(method.label) else method.points

    def _is_wanted(self, fit: Spec, settings: Spec) -> bool:
        is_above = (fit["extracted"] or 0) > settings.get("injected", 1)
        return not (self.config.at_most_injected and is_above)


def _unique_name(stem: str, varied: Spec, taken: Container[str], *, bare: bool = False) -> str:
    """Such as `hcoda-lambda1-0.5`. A `bare` name has its stem only where nothing varies."""
    words = re.sub(r"[^A-Za-z0-9_.]+", "-", describe(varied))[:_LONGEST_NAME]
    name = (words if bare else f"{stem}-{words}") if words else stem
    while name in taken:
        name = f"{name}-{digest(varied)}"
    return name
