"""`./reproduce benchmark`: time and memory of every method, each measured in a fresh process."""

import compileall
import tempfile
from collections.abc import Sequence
from pathlib import Path

from hcoda.io.writing.atomic import staged
from hcoda.study.benchmark import release
from hcoda.study.benchmark.measurements import (
    CURRENT,
    LARGEST_FROM_CSV,
    RELEASED,
    Versions,
    against_java,
    compile_kernels,
    growth,
)
from hcoda.study.benchmark.workloads import Workloads, generator_flags


def run(out_dir: Path, *, sizes: Sequence[int], java_command: str | None) -> None:
    """Write benchmark.csv, workloads.csv, summary.md and figures/growth.{png,pdf}."""
    versions: Versions = {CURRENT: None}
    notes = []
    if released := release.checkout():
        versions[RELEASED] = released
    else:
        notes.append(f"The release {release.NAME} was not run: git's history here lacks it.")
    # Both versions are measured as if installed, even where Python is told to write no bytecode.
    for code in versions.values():
        compileall.compile_dir(code or Path(__file__).parents[2], quiet=2)
    with tempfile.TemporaryDirectory(prefix="hcoda-benchmark-") as name:
        scratch, largest = Path(name), min(max(sizes), LARGEST_FROM_CSV)
        compile_kernels(scratch, versions)
        race = against_java(java_command, scratch) if java_command else None
        inputs = Workloads(scratch, versions, notes)
        commands = [*inputs.generated(generator_flags(largest)), *inputs.real(largest)]
        rows = [row for size in sizes for row in growth(size, scratch, versions)]

    # Imported last: on Linux a child's peak memory starts from its parent's.
    import pandas as pd

    from hcoda.study.benchmark.figure import draw_growth
    from hcoda.study.benchmark.summary import release_section, summary, workloads_section

    table, loads = pd.DataFrame(rows), pd.DataFrame(commands)
    with staged(out_dir / "figures") as folder:
        draw_growth(table, folder)
    with staged(out_dir) as folder:
        table.to_csv(folder / "benchmark.csv", index=False, float_format="%.4g")
        loads.to_csv(folder / "workloads.csv", index=False, float_format="%.4g")
        text = (
            summary(table, race) + workloads_section(loads, notes) + release_section(table, loads)
        )
        (folder / "summary.md").write_text(text, encoding="utf-8")
