format_version: 1
title: A survey of the generators that fit the paper
description: >-
  The paper says that data comes from five Gaussians, and that outliers are made by randomly changing
  the data of some nodes. Many generators fit those words. Each one drawn here is admitted if
  CODA, tuned for it, is near CODA's printed columns. HCODA plays no part in that.
compare_with_paper: true

studies:
  readings:
    title: HCODA's gain on each generator
    family:
      draws: 2000
      seed: 1
      nodes: 3000
      # A list is an even choice among its entries.
      settings:
        communities: 5
        means: [even, even, random, random, random]
        separation: {log_uniform: [1, 7.4]}
        edge_means: [same, same, same, random]
        edge_spread: [1, 1, 2]
        mean_degree: [4, 6, 10, 16, 24]
        degree_cap: [1, 30]  # equal propensities, or heavy-tailed ones
        mixing: {uniform: [0.1, 0.7]}
        kind: [global, global, noise, noise, swap]
        range_factor: {uniform: [1, 6]}  # for global: times the data's range
        outlier_noise: {uniform: [4, 24]}  # for noise
        outlier_edges: [false, false, false, false, true]

      seeds:
        tuning: [101, 102, 103]
        admission: [201, 202, 203, 204, 205]
        measurement: [1, 2, 3, 4, 5]
        repetition: [6, 7, 8, 9, 10]  # to see whether a verdict stands on other seeds
      # The largest mean gap to CODA's printed OD column, and to its CA column. The screen looks at
      # the row with 10% injected and extracted, on the tuning seeds.
      screen_within: 0.1
      admit_within: 0.045

      # To save time, a fit has one start and ten rounds, as in the authors' program.
      parameters: {n_init: 1, max_iter: 10}
      # Every method gets `budget` candidates for each of its lambdas, on a log scale. The range is
      # widened where the best lies on its edge. Then the budget is doubled, as a check.
      search: {start: [0.03, 30], limits: [0.001, 1000], budget: 18}
      # The values at which the claims on each lambda are judged.
      sweep: [0.1, 0.5, 1, 2, 4, 8]
      # The factors on the tuned lambdas, among which each method's best for a metric is chosen.
      scales: [0.25, 0.5, 0.7, 1, 1.4, 2]
