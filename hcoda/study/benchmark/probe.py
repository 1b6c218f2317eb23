"""What runs inside a measured process. Its arguments are RESULT TASK ARGS..."""

import hashlib
import json
import sys
import tarfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from hcoda.errors import InputError
from hcoda.graph import Graph
from hcoda.io.formats.authors import read_authors
from hcoda.io.writing.authors import write_authors
from hcoda.paper.authors import AuthorsHCODA
from hcoda.paper.hcoda import HCODA
from hcoda.public import DETECTORS
from hcoda.study.benchmark.floor import sweep_and_floor
from hcoda.study.datasets import downloads, four_area
from hcoda.study.methods.warm_up import warm_up
from hcoda.synthetic.block_model import generate

_LARGE = 1_000_000


def compile_kernels(*methods: str) -> dict[str, Any]:
    warm_up(methods)
    graph = generate(nodes=50).graph
    sweep_and_floor(graph, HCODA(n_communities=5).fit(graph))
    return {}


def fit(method: str, nodes: str) -> dict[str, Any]:
    """Warm fits with default settings and K given, on the default generator's graph."""
    warm_up([method])
    graph = generate(nodes=int(nodes)).graph
    seconds, per_iteration = [], []
    for _ in range(5 if graph.n_nodes < _LARGE else 3 if graph.n_nodes == _LARGE else 1):
        # Rebinding frees the last fit before the next one starts.
        model = DETECTORS[method]().set_params(n_communities=5)
        started = time.perf_counter()
        model.fit(graph)
        seconds.append(time.perf_counter() - started)
        per_iteration.append(model._outcome.iteration_seconds)
    digest = hashlib.sha256(model.decision_scores_.data)
    digest.update(model.edge_scores_.data)
    found = {
        "edges": graph.n_edges,
        "fit_s": median(seconds),
        "iterations": model.n_iter_,
        "ns_per_edge_iteration": median(per_iteration) / graph.n_edges * 1e9,
        "scores_digest": digest.hexdigest()[:12],
    }
    if isinstance(model, HCODA) and graph.n_nodes <= _LARGE:
        found["sweep_s"], found["floor_s"] = sweep_and_floor(graph, model)
    return found


def six_files(folder: str) -> dict[str, Any]:
    """Put Four Area in the authors' format into `folder`, with random initial labels."""
    archive = downloads.supplied("authors_format/four_area.tar.gz")
    if archive is not None and archive.is_file():
        with tarfile.open(archive) as files:
            for member in files:
                if member.isfile() and (content := files.extractfile(member)):
                    Path(folder, Path(member.name).name).write_bytes(content.read())
    else:
        try:
            graph = four_area.build_graph(downloads.locate(downloads.FOUR_AREA))
        except downloads.Unavailable as error:
            raise InputError(f"The comparison with Java needs Four Area. {error}") from None
        rng = np.random.default_rng(0)
        labels = rng.integers(1, 5, graph.n_nodes), rng.integers(1, 5, graph.n_edges)
        write_authors(folder, graph, *labels)
    graph = Graph(**read_authors(folder).parts)
    return {"nodes": graph.n_nodes, "edges": graph.n_edges}


def fit_six_files(folder: str) -> dict[str, Any]:
    parts, *labels = read_authors(folder)
    graph = Graph(**parts)
    seconds = []
    for _ in range(21):
        model = AuthorsHCODA(n_communities=4, node_model="multinomial", edge_model="multinomial")
        started = time.perf_counter()
        model.fit(graph, *labels)
        seconds.append(time.perf_counter() - started)
    return {"fit_s": median(seconds[1:])}


if __name__ == "__main__":
    result, task, *arguments = sys.argv[1:]
    tasks: dict[str, Any] = {
        task.__name__: task for task in (compile_kernels, fit, six_files, fit_six_files)
    }
    Path(result).write_text(json.dumps(tasks[task](*arguments)))
