format_version: 1
extends: paper
title: The paper's verdicts on other seeds, with a finer and wider sweep
description: >-
  An attempt to overturn each verdict of the paper's reproduction. It has 20 seeds that neither the
  reproduction nor the tuning saw, and scales the lambdas from 0 to 4 in smaller steps.
seeds: [21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40]

studies:
  accuracy:
    methods: [coda, hcoda, own-data]
  tradeoff: &finer
    parameters:
      lambda_scale: [0, 0.125, 0.25, 0.35, 0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.4, 2, 4]
  tradeoff_dense: *finer
  sizes:
    parameters:
      lambda_scale: [0, 0.25, 0.5, 0.7, 0.85, 1, 1.2, 1.4, 2]
  four_area_rebuilt:
    methods: [hcoda, authors]
