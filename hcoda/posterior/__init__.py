"""Our own extension of the paper: independent signals, joined by one rule.

Unless a comment gives another origin, the constants in this folder, and those of the distributions
and initializations that it uses, were set by hand. That was done on generated data and on the
labelled graphs that the detector was designed on, and they were not tuned systematically.
"""

from hcoda.posterior.detector import PosteriorHCODA

__all__ = ["PosteriorHCODA"]
