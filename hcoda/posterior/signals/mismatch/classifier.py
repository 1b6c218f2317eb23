"""Learn to tell planted outliers from the graph's own nodes, and score each node out of fold."""

import numpy as np

Array = np.ndarray

# A small graph gets more folds, so that the trees learn from more of it. The number is
# `_NODES_IN_ALL_FOLDS` over that of the nodes, within these bounds: a budget of time, set by hand.
_FEWEST_FOLDS, _MOST_FOLDS, _NODES_IN_ALL_FOLDS = 2, 5, 4000
# Small trees and few of them did as well as larger ones on planted real graphs, in a third of the
# time. Large leaves and a strong penalty keep the top of the ranking from hanging on a few rows.
_TREES = {
    "max_iter": 50,
    "learning_rate": 0.2,
    "max_leaf_nodes": 12,
    "max_bins": 31,
    "min_samples_leaf": 100,
    "l2_regularization": 20.0,
    "early_stopping": False,
}


def count_folds(n_nodes: int) -> int:
    return int(np.clip(_NODES_IN_ALL_FOLDS // n_nodes, _FEWEST_FOLDS, _MOST_FOLDS))


class Classifier:
    """Gradient-boosted trees whose log odds estimate ln p(x | planted) − ln p(x | real).

    This is density-ratio estimation by classification (Hastie, Tibshirani and Friedman, 2009,
    section 14.2.4). A node is judged only by trees that saw neither it nor anything planted in it.
    Their output is then calibrated on those judgements (Platt, 1999). So where the trees learnt
    nothing that carries over, as on a small graph, every Bayes factor comes out near 1.
    """

    def __init__(self, nodes: Array, real: Array, hosts: Array, planted: Array) -> None:
        """`real` has a row for each of `nodes`, and `planted` for each of `hosts`."""
        from sklearn.ensemble import HistGradientBoostingClassifier
        from sklearn.linear_model import LogisticRegression

        table, owners = np.vstack([real, planted]), np.concatenate([nodes, hosts])
        is_planted = np.arange(len(table)) >= len(real)
        n_folds = count_folds(len(nodes))
        self.trees = [
            HistGradientBoostingClassifier(**_TREES, random_state=fold).fit(
                table[rest], is_planted[rest]
            )
            for fold in range(n_folds)
            for rest in [owners % n_folds != fold]
        ]
        raw = self._raw(owners, table)
        # The two classes get equal total weights, so that the log odds are a log Bayes factor.
        weights = np.where(is_planted, len(real) / len(planted), 1)
        line = LogisticRegression().fit(raw[:, None], is_planted, weights)
        self.slope = max(float(line.coef_[0, 0]), 0)
        self.intercept = float(line.intercept_[0]) if self.slope else 0
        self.planted = self.slope * raw[is_planted] + self.intercept

    def log_factors(self, nodes: Array, table: Array) -> Array:
        return self.slope * self._raw(nodes, table) + self.intercept

    def _raw(self, nodes: Array, table: Array) -> Array:
        raw = np.zeros(len(nodes))
        for fold, trees in enumerate(self.trees):
            if len(members := np.flatnonzero(nodes % len(self.trees) == fold)):
                raw[members] = trees.decision_function(table[members])
        return raw
