format_version: 1
extends: paper
title: Outliers that fit the paper's definition
description: >-
  The paper defines an outlier as a node whose own data, links and edge data disagree about its
  community, yet injects only extreme values (the kind global). The kinds swap, edge and link give
  a node the data, the edge data or the links of another community. posterior, this project's own
  extension, runs with its defaults throughout.
compare_with_paper: false

# The generator's defaults, whatever paper.yaml was calibrated to.
generator: {nodes: 10000, injected: 0.05, mixing: 0.3, separation: 2.0, outlier_range: 24}
methods: [posterior, hcoda, authors, coda, neighbour-distance, isolation-forest, degree, oracle]

studies:
  kinds:
    title: Each kind of outlier
    description: >-
      10,000 nodes with 5% injected. posterior-auto and the methods named default run as
      `hcoda detect` does with no flags. The others are told the number of communities, and the
      published ones are tuned for each kind.
    generator:
      kind: &kinds [global, swap, edge, link]
    tune: {seeds: [101], budget: 24, by: precision}
    methods:
      posterior:
      posterior-auto: {detector: posterior, n_communities: auto}
      hcoda: &hcoda
        {n_init: 1, lambda1: [0.05, 0.25, 1, 3], lambda2: [0.5, 5, 10], lambda3: [0.25, 8]}
      hcoda-default: {detector: hcoda, n_communities: auto}
      authors: &authors
        {n_init: 1, lambda1: [0.5, 2.333, 5, 12], lambda2: [0.02, 6, 20], lambda3: [0.1, 3]}
      authors-default: {detector: authors, n_communities: auto}
      coda: &coda
        n_init: 1
        lambda1: [0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7,
          0.8, 0.9, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 6, 8]
      coda-default: {detector: coda, n_communities: auto}
      neighbour-distance:
      isolation-forest:
      degree:
      oracle:
    metrics: &ranking [precision, auc, ap]

  many:
    title: Many communities
    description: >-
      20,000 nodes, the largest community five times the smallest. posterior-auto is not told
      their number.
    generator: {nodes: 20000, communities: [60, 500], size_ratio: 5, kind: *kinds}
    seeds: [1, 2]
    methods:
      posterior-auto: {detector: posterior, n_communities: auto}
      neighbour-distance:
      oracle:
    metrics: *ranking
    in_table: false

  no_outliers:
    title: A graph with no outliers
    generator: {injected: 0}
    methods:
      posterior:
      posterior-auto: {detector: posterior, n_communities: auto}
    in_table: false

  mixing:
    title: Mixing
    description: On 5,000 nodes, the share of edges between communities. At 0.8 links say nothing about them.
    tune: &briefly {seeds: [101], budget: 6, by: precision}
    methods: &tuned
      {posterior: , hcoda: *hcoda, coda: *coda, neighbour-distance: , degree: , oracle: }
    generator: {nodes: 5000, kind: *kinds, mixing: [0.1, 0.3, 0.5, 0.7, 0.8]}
    metrics: *ranking
    seeds: [1, 2, 3]
    plot: mixing
    in_table: false

  degree:
    title: Mean degree
    description: On 5,000 nodes.
    tune: *briefly
    methods: *tuned
    generator: {nodes: 5000, kind: *kinds, mean_degree: [2, 4, 6, 12]}
    metrics: *ranking
    seeds: [1, 2, 3]
    plot: mean_degree
    in_table: false

  injected_four_area:
    title: Outliers injected into Four Area
    description: >-
      1% of the authors, among those with at least two co-authors, get data or links from another
      area. Real outliers count as false alarms here, so precision is understated.
    dataset: four_area
    inject: {kind: *kinds, injected: 0.01}
    seeds: [1, 2, 3]
    parameters: {n_communities: 4}
    tune: *briefly
    methods:
      posterior:
      hcoda: *hcoda
      authors: *authors
      coda: *coda
      neighbour-distance:
      isolation-forest:
      degree:
    metrics: *ranking

  unchanged_four_area:
    title: Four Area as it is
    description: The top 1%, with four communities and with their number left to the method.
    dataset: four_area
    seeds: [1, 2, 3]
    methods:
      posterior: {n_communities: 4}
      posterior-auto: {detector: posterior, n_communities: auto}

  inj_cora: &bond
    title: BOND, inj_cora
    description: Citations with injected cliques and swapped features. There is no edge data.
    dataset: bond/inj_cora
    seeds: [1, 2, 3]
    methods: [posterior, hcoda, coda, neighbour-distance, isolation-forest, lof, degree]
    metrics: *ranking

  disney:
    <<: *bond
    title: BOND, disney
    description: It has 6 outliers, so its figures are noisy.
    dataset: bond/disney

  books:
    <<: *bond
    title: BOND, books
    description: It has 28 outliers, so its figures are noisy.
    dataset: bond/books
