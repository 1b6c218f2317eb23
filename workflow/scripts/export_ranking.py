from pathlib import Path

from script_support import job

from hcoda.study.fitting.exporting import export_ranking

with job() as snakemake:
    export_ranking(
        Path(snakemake.input.graphs),
        Path(snakemake.input.scores),
        snakemake.wildcards.graph,
        snakemake.params.settings,
        int(snakemake.wildcards.seed),
        snakemake.wildcards.fit,
        out=Path(snakemake.output.ranking),
    )
