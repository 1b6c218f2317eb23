# What a reader opens: the tables, the figures and the report.


rule aggregate:
    """Average every study's metrics over its seeds, judge the paper's claims, and write the tables."""
    input:
        metrics=lambda w: [path for _, path in measured(w)],
        about=about_given_graphs,
        survey=survey_files,
    output:
        "results/{experiment}/accuracy.md",
        "results/{experiment}/accuracy.tex",
        report(
            "results/{experiment}/accuracy.csv",
            caption="../report/accuracy.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        report(
            "results/{experiment}/summary.csv",
            caption="../report/summary.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        report(
            "results/{experiment}/runs.csv",
            caption="../report/runs.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        "results/{experiment}/provenance.json",
        results="results/{experiment}/work/results.json",
    log:
        "results/{experiment}/logs/aggregate.log",
    group:
        "summary"
    conda:
        CONDA
    resources:
        mem_mb=doubling(1500),
        runtime=doubling(5),
        lane=1,
    params:
        studies=lambda w: [name for name, _ in measured(w)],
        overview=lambda w: overview(experiment_named(w.experiment), absent_data(w.experiment)),
        code=lambda w: code("reports"),
    script:
        "../scripts/aggregate.py"


rule publish_fit:
    """Give the full output of a fit on a given graph its lasting name."""
    input:
        scores=of_fit(SCORES),
    output:
        directory("results/{experiment}/{study,(?!(?:work|logs|figures)/)[^/]+}/{fit}"),
    log:
        "results/{experiment}/logs/publish/{study}/{fit}.log",
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=300,
        runtime=5,
    script:
        "../scripts/publish_fit.py"


rule plot:
    """Draw the figures, as PDF and PNG."""
    input:
        results="results/{experiment}/work/results.json",
    output:
        figures=report(
            directory("results/{experiment}/figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="{experiment}",
            subcategory="Figures",
        ),
    log:
        "results/{experiment}/logs/plot.log",
    group:
        "summary"
    conda:
        CONDA
    resources:
        mem_mb=doubling(1500),
        runtime=doubling(5),
        lane=1,
    script:
        "../scripts/plot.py"


rule write_report:
    """Put the tables and figures on one page."""
    input:
        results="results/{experiment}/work/results.json",
        provenance="results/{experiment}/provenance.json",
        figures="results/{experiment}/figures",
    output:
        page=report(
            "results/{experiment}/report.html",
            caption="../report/page.rst",
            category="{experiment}",
            subcategory="Report",
        ),
        markdown="results/{experiment}/report.md",
        closing="results/{experiment}/work/findings.txt",
    log:
        "results/{experiment}/logs/report.log",
    group:
        "summary"
    conda:
        CONDA
    resources:
        mem_mb=doubling(1500),
        runtime=doubling(5),
        lane=1,
    script:
        "../scripts/write_report.py"
