"""Metrics, baselines, aggregation over seeds, and the claims of the paper."""
