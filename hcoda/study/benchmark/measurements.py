"""Which processes the benchmark runs."""

import json
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from hcoda.models import METHODS
from hcoda.study.benchmark.process import Cost, measure

THREADS = (1, 2)
# Above this the command is not run: the CSV files alone would take minutes and gigabytes.
LARGEST_FROM_CSV = 1_000_000
_ROUNDS = 3
HCODA = (sys.executable, "-m", "hcoda.cli")
_SIX_FILES = ("nodeLabel", "edgeNodeLabel", "node", "edgeNode", "node_node", "node_edge")

# The code to measure, by the prefix of its columns: a release's folder, or None for this code.
Versions = dict[str, Path | None]
CURRENT, RELEASED = "", "released_"


class Race(NamedTuple):
    """Medians over rounds in which the two programs take turns."""

    java: Cost
    ours: Cost
    warm_fit_seconds: float
    same_output: bool


def side_by_side(rows: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """One row from those of the versions, each column with its version's prefix."""
    return {prefix + name: value for prefix, row in rows.items() for name, value in row.items()}


def compile_kernels(scratch: Path, versions: Versions) -> None:
    """So that no measured process pays for the compiler."""
    for code in versions.values():
        probe(scratch, 1, "compile_kernels", *METHODS, code=code)


def growth(nodes: int, scratch: Path, versions: Versions) -> Iterator[dict[str, Any]]:
    """A row for each method and number of threads. The command runs with its defaults."""
    graph, out = scratch / "graph", scratch / "out"
    if nodes <= LARGEST_FROM_CSV:
        measure([*HCODA, "generate", "--nodes", nodes, "--out", graph], 1)

    def measured(method: str, threads: int, code: Path | None) -> dict[str, Any]:
        row, cost = probe(scratch, threads, "fit", method, nodes, code=code)
        row["fit_peak_mb"] = cost.peak_mb
        if nodes <= LARGEST_FROM_CSV:
            shutil.rmtree(out, ignore_errors=True)
            command = [*HCODA, "detect", "--graph", graph, "--out", out, "--method", method]
            row["process_s"], row["process_peak_mb"] = measure(command, threads, code)
        return row

    for method in METHODS:
        for threads in THREADS:
            rows = {prefix: measured(method, threads, code) for prefix, code in versions.items()}
            yield {"method": method, "nodes": nodes, "threads": threads} | side_by_side(rows)


def against_java(java_command: str, scratch: Path) -> Race:
    folder = scratch / "six_files"
    folder.mkdir()
    threads = THREADS[-1]
    size, _ = probe(scratch, threads, "six_files", folder)
    arguments = [size["nodes"], size["edges"], 4, 20, 4, 2.333, 0.02, 1.0, 0.01, f"{folder}/"]
    arguments += [f"{name}.txt" for name in _SIX_FILES]
    java, ours, warm = [], [], []
    for _ in range(_ROUNDS):
        (folder / "java.txt").unlink(missing_ok=True)
        java.append(measure([*shlex.split(java_command), *arguments, "java.txt"], threads))
        ours.append(measure([*HCODA, "authors", *arguments, "ours.txt"], threads))
        warm.append(probe(scratch, threads, "fit_six_files", folder)[0]["fit_s"])
    theirs, mine = (_lines(folder / name) for name in ("java.txt", "ours.txt"))
    return Race(_typical(java), _typical(ours), median(warm), theirs == mine)


def probe(
    scratch: Path, threads: int, *arguments: object, module: str = "probe", code: Path | None = None
) -> tuple[dict[str, Any], Cost]:
    result = scratch / "probe.json"
    command = [sys.executable, "-m", f"{__package__}.{module}", result, *arguments]
    cost = measure(command, threads, code)
    return json.loads(result.read_text()), cost


def _typical(costs: list[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), median(cost.peak_mb for cost in costs))


def _lines(path: Path) -> list[bytes]:
    """The order of a result's lines carries no meaning."""
    return sorted(path.read_bytes().splitlines()) if path.exists() else []
