"""What the benchmark measures, in order. Each step is one fresh process."""

from collections.abc import Iterator
from importlib.util import find_spec
from itertools import product
from math import log10
from typing import NamedTuple

from hcoda.models import METHODS

# The last release, which takes turns with the present code.
RELEASE = "45cb78f"
CURRENT, RELEASED = "current", "released"
MILLION, TEXT_IDS = "nodes × 10", "text ids"
REAL_GRAPHS = ("amazon", "sichuan", "tolokers", "weibo")
# PyOD's graph detectors, by the start of their columns' names.
NETWORKS = {"cola": "pyod.models.pyg_cola:CoLA", "dominant": "pyod.models.pyg_dominant:DOMINANT"}
# The two sides of a ratio that the docs quote are each the quickest of so many.
TRIES = 3
THREADS = (1, 2)

# Above this the command is not run: the CSV files alone would take minutes and gigabytes.
_LARGEST_FROM_CSV = 1_000_000
_ROWS_A_NODE = 26
_FEWEST = 300
# Together these reach every kernel, so that no measured process compiles one.
_WARM_UPS = ("--nodes 300", "--nodes 3000 --communities 30", "--log payments")

# A function of `inputs`, and its arguments after the folder that it fills.
Input = tuple[str, ...]


class Step(NamedTuple):
    """
    Attributes
    ----------
    task, arguments : a function of `probe`, and what it gets after the folder of the `input`
    table, row : where its figures go; a step with no table is not reported
    """

    input: Input
    task: str
    arguments: tuple[str, ...] = ()
    table: str = ""
    row: dict[str, str | int] | None = None
    version: str = CURRENT
    threads: int = THREADS[-1]


def plan(max_nodes: int, java: str | None, versions: list[str]) -> list[Step]:
    """The versions take turns, so that a slow minute of the machine falls on both."""
    sizes = [10**power for power in range(3, int(log10(max_nodes)) + 1)]
    largest = min(sizes[-1], _LARGEST_FROM_CSV)
    warm_ups = [
        Step(("generated", flags), "command", (method,), version=version)
        for flags, version in product(_WARM_UPS, versions)
        for method in (METHODS if flags == _WARM_UPS[0] else METHODS[:1])
    ]
    return [*warm_ups, *_race(java), *_workloads(largest, versions), *_growth(sizes, versions)]


def has_networks() -> bool:
    return all(map(find_spec, ("pyod", "torch", "torch_geometric")))


def generator_flags(largest: int) -> dict[str, str]:
    """The flags of `hcoda generate`. Each pair that is named "... × 10" differs by that alone."""
    tenth = max(largest // 10, _FEWEST)
    plain, many = "--mean-degree 8 --node-attributes 4 --nodes", "--kind swap --communities"
    wide, log = "--separation 0.3 --node-attributes", "--log payments --nodes"
    return {
        "small": "--nodes 400",
        "nodes": f"{plain} {tenth}",
        MILLION: f"{plain} {10 * tenth}",
        TEXT_IDS: f"{plain} {10 * tenth}",
        "communities": f"{many} {max(tenth // 1000, 2)} --nodes {tenth}",
        "communities × 10": f"{many} {10 * max(tenth // 1000, 2)} --nodes {tenth}",
        "large, many": f"{many} {max(largest // 1000, 2)} --nodes {max(largest, _FEWEST)}",
        "columns": f"{wide} 30 --nodes {tenth}",
        "columns × 10": f"{wide} 300 --nodes {tenth}",
        "very wide": f"{wide} 767 --nodes {max(tenth * 14 // 100, _FEWEST)}",
        "rows": f"{log} {max(largest // _ROWS_A_NODE, _FEWEST)}",
        "rows × 10": f"{log} {10 * max(largest // _ROWS_A_NODE, _FEWEST)}",
    }


def _workloads(largest: int, versions: list[str]) -> Iterator[Step]:
    """The whole command with its defaults, on the kinds of input that users bring."""
    inputs: dict[str, Input] = {
        name: ("with_text_ids" if name == TEXT_IDS else "generated", flags)
        for name, flags in generator_flags(largest).items()
    }
    inputs |= {name: ("real_graph", name, str(largest)) for name in REAL_GRAPHS}
    for name, given in inputs.items():
        step = Step(given, "command", ("posterior",), "workloads", {"workload": name})
        tries = TRIES if name in (MILLION, TEXT_IDS, *REAL_GRAPHS) else 1
        yield from (step._replace(version=version) for version in versions * tries)
        yield step._replace(task="peers", arguments=())
        if name in REAL_GRAPHS and has_networks():
            yield from (step._replace(task="network", arguments=each) for each in NETWORKS.items())


def _growth(sizes: list[int], versions: list[str]) -> Iterator[Step]:
    for nodes, method, threads, version in product(sizes, METHODS, THREADS, versions):
        row: dict[str, str | int] = {"method": method, "nodes": nodes, "threads": threads}
        yield Step(("arrays", str(nodes)), "fit", (method,), "growth", row, version, threads)
        if nodes <= _LARGEST_FROM_CSV:
            given = ("generated", f"--nodes {nodes}")
            yield Step(given, "process", (method,), "growth", row, version, threads)


def _race(java: str | None) -> Iterator[Step]:
    """The authors' Java program and ours, on the same six files."""
    if java:
        yield Step(("six_files",), "authors")
        for _, task in product(range(TRIES), ("java", "authors", "warm_authors")):
            arguments = (java,) if task == "java" else ()
            yield Step(("six_files",), task, arguments, "race", {"program": task})
