from pathlib import Path

from script_support import job, path_or_none

from hcoda.study.fitting.graphs import generate

with job() as snakemake:
    generate(
        snakemake.params.graphs,
        snakemake.params.seeds,
        given=path_or_none(snakemake.input.given),
        out=Path(snakemake.output.graphs),
    )
