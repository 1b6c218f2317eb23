format_version: 1
title: A reproduction of “Community-based Outlier Detection for Edge-attributed Graphs”
description: >-
  Pandhre, Gupta and Balasubramanian (2016) propose HCODA, which adds edge data to the earlier CODA.
  They give neither their generator of graphs nor their lambdas. Ours are those on which CODA scores
  about as they print. All figures are from this run, but for one section that is marked as quoted.
compare_with_paper: true
seeds: [1, 2, 3, 4, 5]

# The survey of generators. A study with a `reading` takes a generator and its lambdas from here.
readings: results/reference/readings

# For the other studies, here and in files that extend this one; see calibration.yaml and tuning.yaml.
generator:
  communities: 5
  mean_degree: 6
  mixing: 0.5
  separation: 1.75
  outlier_range: 24
  kind: global
methods:
  coda: {lambda1: 1.5}
  hcoda: {lambda1: 1, lambda2: 5, lambda3: 0.25}
  authors: {lambda1: 5, lambda2: 6, lambda3: 0.1}
  own-data:
  oracle:

studies:
  accuracy:
    title: The paper's table
    description: >-
      The table's generator is the one nearest to CODA's printed columns, among those whose edge data
      is as informative as their node data. So HCODA's columns are a prediction.
    reading: nearest
    seeds_share_jobs: true
    generator: &table
      nodes: [1000, 10000, 100000]
      injected: [0.01, 0.05, 0.1]
    extracted: [0.01, 0.05, 0.1]
    extract_at_most_injected: true

  tradeoff: &curves
    title: OD against CA accuracy, on the table's generator
    description: Graph B, with as many nodes extracted as were injected.
    reading: nearest
    seeds_share_jobs: true
    generator: {nodes: 10000, injected: [0.01, 0.05, 0.1]}
    methods: [coda, hcoda, hcoda-shuffled]
    parameters:
      lambda_scale: [0.25, 0.5, 0.7, 1, 1.4]
    plot: tradeoff
    in_table: false

  tradeoff_dense:
    <<: *curves
    title: OD against CA accuracy, on a dense generator
    description: The generator nearest to CODA's printed columns, among those of the highest degree.
    reading: dense

  sizes:
    <<: *curves
    title: The scale of the lambdas at every size
    description: Graphs A, B and C of the table's generator, with 5% injected and extracted.
    generator: {nodes: [1000, 10000, 100000], injected: 0.05}
    methods: [coda, hcoda]
    parameters:
      lambda_scale: [0.25, 0.5, 1, 1.4]
    plot: lambda_scale

  # The three sweeps make one start a fit, which saves a quarter of a minute.
  lambda1:
    title: Sensitivity to λ₁
    description: The weight of links, on graphs A and B, with 10% injected and 1% extracted.
    reading: nearest
    seeds_share_jobs: true
    generator: {nodes: [1000, 10000], injected: 0.1}
    extracted: 0.01
    methods:
      coda:
      hcoda:
      authors: {lambda2: 0.02, lambda3: 1.0}  # as released
    parameters:
      n_init: 1
      lambda1: [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8]
    plot: lambda1
    in_table: false

  lambda2:
    title: Sensitivity to λ₂
    description: >-
      The weight of node-edge pairs, with 10% injected and 10% extracted. The paper calls the
      method insensitive to it and shows no figure.
    reading: nearest
    seeds_share_jobs: true
    generator: {nodes: [1000, 10000], injected: 0.1}
    methods:
      hcoda:
      authors: {lambda1: 2.333, lambda3: 1.0}
    parameters:
      n_init: 1
      lambda2: [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8]
    plot: lambda2
    in_table: false

  lambda3:
    title: Sensitivity to λ₃
    description: The weight of triangles, on graphs A and B, with 10% injected and 10% extracted.
    reading: nearest
    seeds_share_jobs: true
    generator: {nodes: [1000, 10000], injected: 0.1}
    methods:
      hcoda:
      authors: {lambda1: 2.333, lambda2: 0.02}
    parameters:
      n_init: 1
      lambda3: [0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8]
    plot: lambda3
    in_table: false

  four_area: &four_area
    title: Four Area of 2008
    description: >-
      Four communities and 1% of outliers, as in the paper. The authors' variant has the lambdas
      and the random start of their release. posterior, which is not in the paper, runs once.
    dataset: four_area
    seeds_share_jobs: true
    extracted: 0.01
    parameters: {n_communities: 4}
    methods:
      hcoda:
      coda:
      authors: {lambda1: 2.333, lambda2: 0.02, lambda3: 1.0, init: random, n_init: 1}
      posterior: {first_seed_only: true}

  four_area_rebuilt:
    <<: *four_area
    title: Four Area, the paper's snapshot rebuilt
    dataset: four_area_rebuilt

  # These two run only for a file that extends this one and names them, or if asked for by a path.
  fitted:
    title: The paper's table, fitted
    description: >-
      On the admitted generator that is nearest to all four printed columns. This is a fit and not a
      prediction: it shows only that a generator of the family can give such a table.
    on_request: true
    reading: fitted
    generator: *table
    methods: [coda, hcoda]
    extracted: [0.01, 0.05, 0.1]
    extract_at_most_injected: true
    in_table: false

  readings:
    title: HCODA's gain on each generator
    on_request: true
    reading: admitted
