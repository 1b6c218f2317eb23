from dataclasses import replace
from pathlib import Path

from script_support import job

from hcoda.io.writing.atomic import staged_folder
from hcoda.study.datasets import downloads, sources

with job() as snakemake, staged_folder(Path(snakemake.output.files)) as folder:
    remote = sources.REMOTES[snakemake.wildcards.dataset]
    remote = replace(remote, url=snakemake.params.url, files=snakemake.params.checksums)
    downloads.fetch(remote, folder)
