"""Our own extension of the paper's model: posterior odds that a node's views conflict."""

from hcoda.detectors.posterior.detector import PosteriorHCODA

__all__ = ["PosteriorHCODA"]
