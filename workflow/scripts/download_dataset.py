from dataclasses import replace
from pathlib import Path

from script_support import job

from hcoda.study.datasets import downloads, sources
from hcoda.study.jobs.workspace import whole_folder

with job() as snakemake, whole_folder(Path(snakemake.output.files)) as folder:
    remote = sources.REMOTES[snakemake.wildcards.dataset]
    remote = replace(remote, url=snakemake.params.url, files=snakemake.params.checksums)
    downloads.fetch(remote, folder)
