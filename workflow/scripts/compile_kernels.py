from script_support import job

from hcoda.study.methods.warm_up import warm_up

with job() as snakemake:
    warm_up(snakemake.params.methods)
