from pathlib import Path

from script_support import job

from hcoda.study.benchmark.plan import Step
from hcoda.study.benchmark.summary import read_step, summarise

with job() as snakemake:
    files = map(Path, snakemake.input.figures)
    measured = [
        (Step(*step), read_step(file, file.with_suffix(".tsv")))
        for step, file in zip(snakemake.params.steps, files, strict=True)
    ]
    summarise(measured, Path(snakemake.output[0]).parent)
