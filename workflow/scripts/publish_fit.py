from pathlib import Path

from script_support import job

from hcoda.study.jobs.workspace import publish_fit

with job() as snakemake:
    publish_fit(Path(snakemake.input.scores), snakemake.wildcards.fit, Path(snakemake.output[0]))
