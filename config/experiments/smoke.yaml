format_version: 1
title: Smoke test
description: >-
  Every rule of the workflow on small generated data. It shows that the installation works, and
  says nothing about the paper.
seeds: [1, 2]
methods: [coda, hcoda]

studies:
  accuracy:
    title: Accuracy on synthetic graphs
    generator: {nodes: 1000, injected: [0.01, 0.05]}
    extracted: [0.01, 0.05]
    extract_at_most_injected: true

  lambda1:
    title: Sensitivity to λ₁
    generator: {nodes: 1000, injected: 0.05}
    parameters:
      lambda1: [0.1, 0.5, 2]
    plot: lambda1
    in_table: false

  four_area:
    title: A generated bibliography in the form of Four Area
    dataset: generated_bibliography
    seeds: [1]
    extracted: 0.05
    parameters: {n_communities: 4}
    methods: [hcoda, coda, authors, posterior]
