from pathlib import Path

from script_support import job

from hcoda.study.publish.steps import aggregate

with job() as snakemake:
    aggregate(
        snakemake.params.overview,
        measured=zip(snakemake.params.studies, map(Path, snakemake.input.metrics), strict=True),
        about=map(Path, snakemake.input.about),
        survey=list(map(Path, snakemake.input.survey)),
        out=Path(snakemake.output.results),
    )
