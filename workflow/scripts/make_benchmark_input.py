from pathlib import Path

from script_support import job

from hcoda.study.benchmark import inputs

with job() as snakemake:
    function, *arguments = snakemake.params.call
    (folder := Path(snakemake.output.folder)).mkdir()
    getattr(inputs, function)(folder, *arguments)
