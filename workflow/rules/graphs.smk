# The graphs of a study: given ones are downloaded and preprocessed, and synthetic ones generated.


checkpoint download_dataset:
    """Fetch a data set's files from $HCODA_DATA, the cache or the web, and verify their checksums."""
    output:
        files=directory(RAW),
    log:
        "results/{experiment}/logs/download/{dataset}.log",
    priority: 2
    # A cluster's compute nodes may have no network.
    localrule: True
    conda:
        CONDA
    resources:
        mem_mb=500,
        runtime=30,
    params:
        url=lambda w: sources.REMOTES[w.dataset].url,
        checksums=lambda w: sources.REMOTES[w.dataset].files,
    script:
        "../scripts/download_dataset.py"


rule preprocess:
    """Build a study's graph from a data set's raw files, or from the user's own tables."""
    input:
        raw=raw_data,
    output:
        graph=PREPROCESSED,
        about=ABOUT,
    log:
        "results/{experiment}/logs/preprocess/{study}.log",
    priority: 1
    conda:
        CONDA
    threads: threads_for(graph_cost)
    resources:
        mem_mb=memory_for(graph_cost),
        runtime=minutes_for(preprocessing_cost),
        lane=1,
    params:
        source=lambda w: vars(source(w)),
        checksums=own_checksums,
        code=lambda w: code("graphs"),
    script:
        "../scripts/preprocess.py"


rule generate:
    """Draw one seed's synthetic graphs, or inject that seed's outliers into a given graph."""
    input:
        given=given_graph,
    output:
        graphs=GRAPHS,
    log:
        "results/{experiment}/logs/generate/{study}/{size}/seed-{seed}.log",
    group:
        group_if_small("small_generate", graph_cost)
    conda:
        CONDA
    threads: threads_for(graph_cost)
    resources:
        mem_mb=memory_for(graph_cost),
        runtime=minutes_for(graph_cost),
        lane=1,
    params:
        seeds=seeds,
        # A graph for each number of nodes in this size and each share injected.
        graphs=lambda w: study(w).graphs(w.size),
        code=code_of_graphs,
    script:
        "../scripts/generate.py"
