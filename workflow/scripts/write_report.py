from pathlib import Path

from script_support import job

from hcoda.study.publish.steps import report

with job() as snakemake:
    report(
        Path(snakemake.input.results),
        figures=Path(snakemake.input.figures),
        folder=Path(snakemake.output.page).parent,
        closing=Path(snakemake.output.closing),
    )
