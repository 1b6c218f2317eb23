from pathlib import Path

from script_support import job, path_or_none

from hcoda.study.fitting.fitting import FitJob, run_fits

with job() as snakemake:
    params, method = snakemake.params, snakemake.wildcards.method
    run_fits(
        FitJob(method, params.detector, params.seeds, params.graphs, params.fits, params.extras),
        graphs=Path(snakemake.input.graphs),
        tuning=path_or_none(snakemake.input.tuning),
        scores=Path(snakemake.output.scores),
        facts=Path(snakemake.output.facts),
    )
