from pathlib import Path

from script_support import job

from hcoda.study.fitting.exporting import export_graph

with job() as snakemake:
    export_graph(
        Path(snakemake.input.graphs),
        snakemake.wildcards.graph,
        snakemake.params.settings,
        int(snakemake.wildcards.seed),
        out=Path(snakemake.output[0]).parent,
    )
