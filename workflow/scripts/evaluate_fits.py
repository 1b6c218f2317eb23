from pathlib import Path

from script_support import job

from hcoda.study.fitting.evaluating import EvaluationJob, evaluate

with job() as snakemake:
    params, given = snakemake.params, snakemake.input
    graphs, scores, facts = (map(Path, each) for each in (given.graphs, given.scores, given.facts))
    evaluate(
        EvaluationJob(params.source, params.seeds, params.graphs, params.swept),
        files=zip(graphs, scores, facts, strict=True),
        out=Path(snakemake.output.metrics),
    )
