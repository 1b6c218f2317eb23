from pathlib import Path

from script_support import job

from hcoda.study.fitting.tuning import TuningJob, tune

with job() as snakemake:
    params = snakemake.params
    tune(
        TuningJob(
            params.detector, params.graphs, params.fits, params.candidates, params.tune["by"]
        ),
        graphs=dict(zip(params.tune["seeds"], map(Path, snakemake.input.graphs), strict=True)),
        out=Path(snakemake.output.chosen),
    )
