"""From what a fit found to sentences, the page, the notebook view and the review."""
