format_version: 1
title: Community-based Outlier Detection for Edge-attributed Graphs, reproduced
description: >-
  The table, the sensitivity figures and the Four Area study of Pandhre, Gupta and
  Balasubramanian. The paper specifies no generator. Ours was calibrated against the printed CODA
  columns only, on other seeds, so the HCODA columns are a prediction.
compare_with_paper: true
seeds: [1, 2, 3, 4, 5]

# The outcome of calibration.yaml.
generator:
  communities: 5
  mean_degree: 6
  mixing: 0.5
  separation: 1.75
  outlier_range: 24
  kind: global

# The outcome of tuning.yaml.
methods:
  coda: {lambda1: 1.5}
  hcoda: {lambda1: 1, lambda2: 5, lambda3: 0.25}
  authors: {lambda1: 5, lambda2: 6, lambda3: 0.1}

studies:
  accuracy:
    title: Accuracy on synthetic graphs
    generator:
      nodes: [1000, 10000, 100000]
      injected: [0.01, 0.05, 0.1]
    extracted: [0.01, 0.05, 0.1]
    extract_at_most_injected: true

  lambda1:
    title: Sensitivity to λ₁
    description: The weight of links, on graphs A and B, with 10% injected and 1% extracted.
    generator: {nodes: [1000, 10000], injected: 0.1}
    extracted: 0.01
    methods: [coda, hcoda]
    parameters:
      lambda1: [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8]
    plot: lambda1
    in_table: false

  lambda2:
    title: Sensitivity to λ₂
    description: >-
      The weight of node-edge pairs, with 10% injected and 10% extracted. The paper calls the
      method insensitive to it and shows no figure.
    generator: {nodes: [1000, 10000], injected: 0.1}
    methods: [hcoda]
    parameters:
      lambda2: [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8]
    plot: lambda2
    in_table: false

  lambda3:
    title: Sensitivity to λ₃
    description: The weight of triangles, on graphs A and B, with 10% injected and 10% extracted.
    generator: {nodes: [1000, 10000], injected: 0.1}
    methods: [hcoda]
    parameters:
      lambda3: [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8]
    plot: lambda3
    in_table: false

  four_area:
    title: Four Area
    description: >-
      Four communities and 1% of outliers, as in the paper. The authors' variant has the lambdas
      and the random start of their release.
    dataset: four_area
    seeds: [1, 2, 3]
    extracted: 0.01
    parameters: {n_communities: 4}
    methods:
      hcoda:
      coda:
      authors: {lambda1: 2.333, lambda2: 0.02, lambda3: 1.0, init: random, n_init: 1}
      posterior:
