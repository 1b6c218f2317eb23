"""The report of one fit: a single page that needs no network."""

from hcoda.report.page.page import render_report

__all__ = ["render_report"]
