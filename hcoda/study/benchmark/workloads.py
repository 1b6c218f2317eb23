"""The whole command with its defaults, on the kinds of input that users bring, beside its peers."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hcoda.study.benchmark.measurements import HCODA, THREADS, probe
from hcoda.study.benchmark.process import measure

_ROWS_A_NODE = 26
_FEWEST = 300
# The two sides of a ratio to pyarrow's parse are each the quickest of so many.
TRIES = 3


def workloads(largest: int) -> dict[str, str]:
    """The flags of `hcoda generate`. Each pair that is named "... × 10" differs by that alone."""
    tenth = max(largest // 10, _FEWEST)
    plain, many = "--mean-degree 8 --node-attributes 4 --nodes", "--kind swap --communities"
    wide, log = "--separation 0.3 --node-attributes", "--log payments --nodes"
    return {
        "small": "--nodes 400",
        "nodes": f"{plain} {tenth}",
        "nodes × 10": f"{plain} {10 * tenth}",
        "communities": f"{many} {max(tenth // 1000, 2)} --nodes {tenth}",
        "communities × 10": f"{many} {10 * max(tenth // 1000, 2)} --nodes {tenth}",
        "large, many": f"{many} {max(largest // 1000, 2)} --nodes {max(largest, _FEWEST)}",
        "columns": f"{wide} 30 --nodes {tenth}",
        "columns × 10": f"{wide} 300 --nodes {tenth}",
        "very wide": f"{wide} 767 --nodes {max(tenth * 14 // 100, _FEWEST)}",
        "rows": f"{log} {max(largest // _ROWS_A_NODE, _FEWEST)}",
        "rows × 10": f"{log} {10 * max(largest // _ROWS_A_NODE, _FEWEST)}",
    }


def run_workloads(flags_by_name: dict[str, str], scratch: Path) -> Iterator[dict[str, Any]]:
    """After one run of each kind of input that is not measured, so that nothing is compiled."""
    graph, out, threads = scratch / "input", scratch / "result", THREADS[-1]
    unmeasured = [("", "--nodes 3000 --communities 30"), ("", "--log payments")]
    for name, flags in (*unmeasured, *flags_by_name.items()):
        measure([*HCODA, "generate", *flags.split(), "--out", graph], threads)
        tries = range(TRIES if name == "nodes × 10" else 1)
        runs = [probe(scratch, threads, "command", graph, out, module="stages") for _ in tries]
        stages, cost = min(runs, key=lambda run: run[1].seconds)
        if name:
            peers, _ = probe(scratch, threads, "peers", graph, module="stages")
            yield {
                "workload": name,
                **stages,
                "command_s": cost.seconds,
                "peak_mb": cost.peak_mb,
            } | peers
