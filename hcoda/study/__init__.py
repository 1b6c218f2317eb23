"""What the workflow drives: data sets, experiments, their evaluation and reports.

The study uses the detector, and nothing outside this package imports from it.
"""
