from pathlib import Path

from script_support import job

from hcoda.study.datasets.sources import Source
from hcoda.study.fitting.graphs import preprocess

with job() as snakemake:
    source, output = Source(**snakemake.params.source), snakemake.output
    preprocess(source, Path(output.graph), Path(output.about))
