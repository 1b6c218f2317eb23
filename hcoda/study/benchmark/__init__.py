"""`./reproduce benchmark`: time and memory of every method, each measured in a fresh process."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from hcoda.study.benchmark.measurements import (
    LARGEST_FROM_CSV,
    against_java,
    compile_kernels,
    growth,
)
from hcoda.study.benchmark.workloads import run_workloads, workloads
from hcoda.writing.atomic import staged


def run(out_dir: Path, *, sizes: Sequence[int], java_command: str | None) -> None:
    """Write benchmark.csv, workloads.csv, summary.md and figures/growth.{png,pdf}."""
    with tempfile.TemporaryDirectory(prefix="hcoda-benchmark-") as scratch:
        compile_kernels(Path(scratch))
        race = against_java(java_command, Path(scratch)) if java_command else None
        commands = list(run_workloads(workloads(min(max(sizes), LARGEST_FROM_CSV)), Path(scratch)))
        rows = [row for size in sizes for row in growth(size, Path(scratch))]

    # Imported last: on Linux a child's peak memory starts from its parent's.
    import pandas as pd

    from hcoda.study.benchmark.figure import draw_growth
    from hcoda.study.benchmark.summary import summary, workloads_section

    table, loads = pd.DataFrame(rows), pd.DataFrame(commands)
    with staged(out_dir / "figures") as folder:
        draw_growth(table, folder)
    with staged(out_dir) as folder:
        table.to_csv(folder / "benchmark.csv", index=False, float_format="%.4g")
        loads.to_csv(folder / "workloads.csv", index=False, float_format="%.4g")
        text = summary(table, race) + workloads_section(loads)
        (folder / "summary.md").write_text(text, encoding="utf-8")
