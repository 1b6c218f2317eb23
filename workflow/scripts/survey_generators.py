from pathlib import Path

from script_support import job

from hcoda.study.fitting.survey import survey

with job() as snakemake:
    params = snakemake.params
    survey(params.family, params.generators, Path(snakemake.output.survey))
