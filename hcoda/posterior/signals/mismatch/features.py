"""The table that the trees learn from, for each kind of outlier."""

from collections.abc import Iterable, Iterator

import numpy as np

from hcoda.posterior.signals.mismatch.regression import Regression
from hcoda.posterior.signals.mismatch.surroundings import View

Array = np.ndarray

# The three kinds of outlier: in own data, in edge data and in links.
OWN, EDGES, LINKS = range(3)


class Features:
    """Own data and what a node sends are each predicted from all the rest, by ridge regression.

    Trees cannot add many columns up, so they are given those predictions' residuals and ratios.
    """

    def __init__(self, nodes: Array, view: View, has_data: Array, sends: Array) -> None:
        self.own = Regression(nodes[has_data], _beside_own(view)[has_data], view.own[has_data])
        self.sent = Regression(nodes[sends], _beside_sent(view)[sends], view.sent[sends])

    def expected(self, nodes: Array, view: View) -> tuple[Array, Array]:
        """Each ego's own data and what it sends, as the rest suggests them."""
        return self.own.predict(nodes, _beside_own(view)), self.sent.predict(
            nodes, _beside_sent(view)
        )

    def tables(self, kinds: Iterable[int], nodes: Array, view: View) -> Iterator[Array]:
        """For each of `kinds`, the classifier's features, with a row for each ego."""
        own, sent = self.expected(nodes, view)
        of_own = [self.own.judge(own, view.own), view.unlikeness] if view.own.shape[1] else []
        of_sent = [self.sent.judge(sent, view.sent)] if view.sent.shape[1] else []
        blocks = {
            OWN: [*of_own, *of_sent, view.own, view.own - own, view.links],
            EDGES: [*of_sent, *of_own, view.sent, view.sent - sent, view.gaps, view.links],
            LINKS: [*of_own, *of_sent, view.gaps, view.links],
        }
        return (np.hstack(blocks[kind], dtype=np.float32) for kind in kinds)


def _beside_own(view: View) -> Array:
    return np.hstack([view.near, view.sent, view.links])


def _beside_sent(view: View) -> Array:
    return np.hstack([view.near, view.own, view.links])
