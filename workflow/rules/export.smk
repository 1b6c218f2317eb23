# Nothing needs these files. Ask for one by its path, and only what leads to it is run.


rule export_graph:
    """Write one graph of a study as CSV, with its truth."""
    input:
        graphs=file_of_graph,
    output:
        "results/{experiment}/export/{study}/{graph}/seed-{seed}/nodes.csv",
        "results/{experiment}/export/{study}/{graph}/seed-{seed}/edges.csv",
        "results/{experiment}/export/{study}/{graph}/seed-{seed}/truth.csv",
    log:
        "results/{experiment}/logs/export/{study}/{graph}/seed-{seed}.log",
    conda:
        CONDA
    resources:
        mem_mb=memory_for(graph_cost),
        runtime=minutes_for(graph_cost),
    params:
        settings=lambda w: study(w).graphs()[w.graph],
        code=lambda w: code("graphs"),
    script:
        "../scripts/export_graph.py"


rule export_ranking:
    """Write one fit's ranking of the nodes as CSV."""
    input:
        graphs=file_of_graph,
        scores=of_fit(SCORES),
    output:
        ranking="results/{experiment}/export/{study}/{graph}/seed-{seed}/rankings/{fit}.csv",
    log:
        "results/{experiment}/logs/export/{study}/{graph}/seed-{seed}/{fit}.log",
    conda:
        CONDA
    resources:
        mem_mb=memory_for(graph_cost),
        runtime=minutes_for(graph_cost),
    params:
        settings=lambda w: study(w).graphs()[w.graph],
        code=lambda w: code("fits"),
    script:
        "../scripts/export_ranking.py"
