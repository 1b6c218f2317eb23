from pathlib import Path

from script_support import job

from hcoda.study.publish.steps import plot

with job() as snakemake:
    plot(Path(snakemake.input.results), Path(snakemake.output.figures))
