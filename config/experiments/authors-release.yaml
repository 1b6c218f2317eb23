format_version: 1
extends: paper
title: The Four Area study on the paper's own snapshot
description: >-
  The paper's 42,844 authors, from the release of its program. `as-released` starts from the
  release's label files and `authors` from random labels.

studies:
  four_area:
    description: Four communities and 1% of outliers, as in the paper.
    dataset: authors_release
    methods:
      as-released: {detector: authors, lambda1: 2.333, lambda2: 0.02, lambda3: 1.0, init: given}
