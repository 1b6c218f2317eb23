"""`./reproduce benchmark`: time and memory of every method, each measured in a fresh process."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from hcoda.study.benchmark.measurements import against_java, compile_kernels, growth
from hcoda.writing.atomic import staged


def run(out_dir: Path, *, sizes: Sequence[int], java_command: str | None) -> None:
    """Write benchmark.csv, summary.md and figures/growth.{png,pdf}."""
    with tempfile.TemporaryDirectory(prefix="hcoda-benchmark-") as scratch:
        compile_kernels(Path(scratch))
        race = against_java(java_command, Path(scratch)) if java_command else None
        rows = [row for size in sizes for row in growth(size, Path(scratch))]

    # Imported last: on Linux a child's peak memory starts from its parent's.
    import pandas as pd

    from hcoda.study.benchmark.figure import draw_growth
    from hcoda.study.benchmark.summary import summary

    table = pd.DataFrame(rows)
    with staged(out_dir / "figures") as folder:
        draw_growth(table, folder)
    with staged(out_dir) as folder:
        table.to_csv(folder / "benchmark.csv", index=False, float_format="%.4g")
        (folder / "summary.md").write_text(summary(table, race), encoding="utf-8")
