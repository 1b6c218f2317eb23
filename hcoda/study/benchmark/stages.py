"""What runs inside a process that measures the command, or its peers."""

import json
import time
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hcoda import progress
from hcoda.cli import main
from hcoda.study.benchmark.workloads import TRIES

# The progress report that each stage begins with.
_STAGES = {"read_s": "reading", "fit_s": "Preparing", "report_s": "drawing", "write_s": "writing"}
# In nodes, and in rows of the tables. Beyond, the peers would take longer than all the rest.
_LARGEST_FOR_PYGOD = 100_000
_LARGEST_FOR_PEERS = 5_000_000


def command(graph: str, out: str) -> dict[str, Any]:
    began: dict[str, float] = {}

    def note(stage: str, *_: Any) -> None:
        began.setdefault(stage.split()[0], time.perf_counter())

    with progress.listening(note):
        if main(["detect", "--graph", graph, "--out", out]):
            raise RuntimeError("hcoda detect failed")
    marks = [*(began[word] for word in _STAGES.values()), time.perf_counter()]
    run = json.loads(Path(out, "run.json").read_text(encoding="utf-8"))
    sizes = {name: run["graph"][name] for name in ("nodes", "rows")}
    times = {name: marks[at + 1] - marks[at] for at, name in enumerate(_STAGES)}
    return sizes | {"communities": run["communities"]} | times


def peers(folder: str) -> dict[str, Any]:
    """pyarrow's parse is the floor. The others get the graph as it was read."""
    import numpy as np
    from pyarrow import csv

    from hcoda.graph.graph.adjacency import Adjacency
    from hcoda.io.read import read_graph
    from hcoda.models.initialization.leiden import leiden
    from hcoda.study.methods.adapters import fit_outside
    from hcoda.study.methods.baselines import IsolationForest

    files = [path for path in Path(folder).glob("*.csv") if path.stem != "truth"]
    found = {"parse_s": _least_seconds(lambda: list(map(csv.read_csv, files)))}
    if sum(map(len, map(csv.read_csv, files))) > _LARGEST_FOR_PEERS:
        return found
    found["read_graph_s"] = _least_seconds(lambda: read_graph(folder))
    graph, rng = read_graph(folder), np.random.default_rng(0)
    import_module("sklearn.ensemble")
    adjacency = Adjacency.of(graph.edges, graph.n_nodes)
    found["leiden_s"] = _seconds(lambda: leiden(adjacency, graph.weights, 1.0, rng))
    found["forest_s"] = _seconds(lambda: IsolationForest().fit(graph))
    if find_spec("pygod") and graph.node_data.names and graph.n_nodes <= _LARGEST_FOR_PYGOD:
        model = import_module("pygod.detector").SCAN()
        found["pygod_s"] = _seconds(lambda: fit_outside(model, graph, 0))
    return found


def network(detector: str, folder: str) -> dict[str, Any]:
    """The fit alone of one of PyOD's graph detectors. Nothing, if the graph has no node data."""
    from hcoda.io.read import read_graph
    from hcoda.study.methods.adapters import fit_outside
    from hcoda.study.methods.registry import build

    graph = read_graph(folder)
    if not graph.node_data.names:
        return {}
    import_module("torch_geometric")
    model = build(detector, {})
    return {"fit_s": _seconds(lambda: fit_outside(model, graph, 0))}


def _least_seconds(work: Callable[[], Any]) -> float:
    return min(_seconds(work) for _ in range(TRIES))


def _seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


if __name__ == "__main__":
    import sys

    result, task, *arguments = sys.argv[1:]
    tasks: dict[str, Any] = {"command": command, "peers": peers, "network": network}
    Path(result).write_text(json.dumps(tasks[task](*arguments)))
