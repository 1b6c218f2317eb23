"""What runs in a measured process: `python probe.py RESULT TASK FOLDER ARGUMENTS...`.

`command`, `process` and `fit` also run on the last release, so they use only what that has too.
Snakemake times the whole process. It samples memory only every 30 s, so the peak is taken here.
"""

import hashlib
import json
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

Figures = dict[str, Any]

# The progress report that each stage of the command begins with.
_STAGES = {"read_s": "reading", "fit_s": "Preparing", "report_s": "drawing", "write_s": "writing"}
_CLASSES = {
    "posterior": "PosteriorHCODA",
    "hcoda": "HCODA",
    "coda": "CODA",
    "authors": "AuthorsHCODA",
}
_SIX_FILES = ("nodeLabel", "edgeNodeLabel", "node", "edgeNode", "node_node", "node_edge")
# In nodes, and in rows of the tables. Beyond, the peers would take longer than all the rest.
_LARGEST_FOR_PYGOD, _LARGEST_FOR_PEERS = 100_000, 5_000_000
_LARGE = 1_000_000


def command(folder: Path, method: str) -> Figures:
    """`hcoda detect`, stage by stage."""
    from hcoda import progress
    from hcoda.cli import main

    began: dict[str, float] = {}

    def note(stage: str, *_: Any) -> None:
        began.setdefault(stage.split()[0], time.perf_counter())

    with tempfile.TemporaryDirectory() as out, progress.listening(note):
        if main(["detect", "--graph", str(folder), "--out", out, "--method", method]):
            raise RuntimeError("hcoda detect failed")
        marks = [*(began.get(word, 0) for word in _STAGES.values()), time.perf_counter()]
        run = json.loads(Path(out, "run.json").read_text(encoding="utf-8"))
    sizes = {name: run["graph"][name] for name in ("nodes", "rows")}
    times = {name: marks[at + 1] - marks[at] for at, name in enumerate(_STAGES)}
    return sizes | {"communities": run["communities"]} | times


def process(folder: Path, method: str) -> Figures:
    """`hcoda detect`, of which only the whole time and the peak are wanted."""
    command(folder, method)
    return {}


def fit(folder: Path, method: str) -> Figures:
    """Warm fits with default settings and K given."""
    import numpy as np

    import hcoda

    edges, node_data, edge_data = np.load(folder / "graph.npz").values()
    graph = hcoda.Graph.from_arrays(edges, node_data, edge_data)
    del edges, node_data, edge_data
    seconds, per_iteration = [], []
    # The first of several fits loads the kernels, and the median passes it over.
    for _ in range(5 if graph.n_nodes < _LARGE else 3 if graph.n_nodes == _LARGE else 1):
        # Rebinding frees the last fit before the next one starts.
        model = getattr(hcoda, _CLASSES[method])(n_communities=5)
        seconds.append(_seconds(model.fit, graph))
        per_iteration.append(model._outcome.iteration_seconds)
    digest = hashlib.sha256(model.decision_scores_.data)
    digest.update(model.edge_scores_.data)
    return {
        "edges": graph.n_edges,
        "fit_s": median(seconds),
        "iterations": model.n_iter_,
        "ns_per_edge_iteration": median(per_iteration) / graph.n_edges * 1e9,
        "scores_digest": digest.hexdigest()[:12],
    }


def peers(folder: Path) -> Figures:
    """pyarrow's parse is the floor. The others get the graph as it was read."""
    from importlib.util import find_spec

    import numpy as np
    import sklearn.ensemble  # noqa: F401  So that the forest's time has no import in it.
    from pyarrow import csv

    from hcoda import read_graph
    from hcoda.graph.adjacency import Adjacency
    from hcoda.models.initialization.leiden import leiden
    from hcoda.study.benchmark.plan import TRIES
    from hcoda.study.methods.adapters import fit_outside
    from hcoda.study.methods.baselines import IsolationForest
    from hcoda.study.methods.registry import build

    def parse() -> int:
        return sum(len(csv.read_csv(path)) for path in folder.glob("*.csv") if path.stem != "truth")

    found = {"parse_s": min(_seconds(parse) for _ in range(TRIES))}
    if parse() > _LARGEST_FOR_PEERS:
        return found
    found["read_graph_s"] = min(_seconds(read_graph, folder) for _ in range(TRIES))
    graph, rng = read_graph(folder), np.random.default_rng(0)
    adjacency = Adjacency.of(graph.edges, graph.n_nodes)
    found["leiden_s"] = _seconds(leiden, adjacency, graph.weights, 1.0, rng)
    found["forest_s"] = _seconds(IsolationForest().fit, graph)
    if find_spec("pygod") and graph.node_data.names and graph.n_nodes <= _LARGEST_FOR_PYGOD:
        found["pygod_s"] = _seconds(fit_outside, build("pygod.detector:SCAN", {}), graph, 0)
    return found


def network(folder: Path, name: str, detector: str) -> Figures:
    """The fit alone of one of PyOD's graph detectors, which need node data."""
    import torch_geometric  # noqa: F401  So that the time has no import in it.

    from hcoda import read_graph
    from hcoda.study.methods.adapters import fit_outside
    from hcoda.study.methods.registry import build

    if not (graph := read_graph(folder)).node_data.names:
        return {}
    seconds = _seconds(fit_outside, build(detector, {}), graph, 0)
    return {f"{name}_s": seconds, f"{name}_peak_mb": _peak_mb()}


def java(folder: Path, program: str) -> Figures:
    return _race(folder, lambda words: subprocess.run([*shlex.split(program), *words], check=True))


def authors(folder: Path) -> Figures:
    from hcoda.cli import main

    return _race(folder, lambda words: main(["authors", *words]))


def warm_authors(folder: Path) -> Figures:
    from hcoda import AuthorsHCODA, Graph
    from hcoda.io.formats.authors import read_authors

    parts, *labels = read_authors(folder)
    model = AuthorsHCODA(n_communities=4, node_model="multinomial", edge_model="multinomial")
    graph = Graph(**parts)
    return {"fit_s": median(_seconds(model.fit, graph, *labels) for _ in range(21))}


def _race(folder: Path, run: Callable[[list[str]], Any]) -> Figures:
    """Run a program that takes the authors' 17 arguments, and digest the lines of its result."""
    sizes = [len((folder / f"{name}.txt").read_bytes().splitlines()) for name in _SIX_FILES[:2]]
    arguments = [*sizes, 4, 20, 4, 2.333, 0.02, 1.0, 0.01, f"{folder}/"]
    result = folder / "result.txt"
    run([*map(str, arguments), *(f"{name}.txt" for name in _SIX_FILES), result.name])
    lines = sorted(result.read_bytes().splitlines())
    result.unlink()
    return {"output_digest": hashlib.sha256(b"\n".join(lines)).hexdigest()}


def _seconds(work: Callable[..., Any], *arguments: Any) -> float:
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def _peak_mb() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    bytes_a_unit = 1 if sys.platform == "darwin" else 1024
    return max(usage.ru_maxrss for usage in usages) * bytes_a_unit / 1e6


def main(result: str, task: str, folder: str, *arguments: str) -> None:
    if (absent := Path(folder, "absent.txt")).exists():
        found = {"note": absent.read_text(encoding="utf-8")}
    else:
        found = globals()[task](Path(folder), *arguments) | {"peak_mb": _peak_mb()}
    Path(result).write_text(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
