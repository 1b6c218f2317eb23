"""Figures and HTML pages: `detection` for one fit, `experiment` for a study."""
