"""Predict one view of a node from the others, and say how much better than by chance that fits."""

import numpy as np

from hcoda.posterior.calibration import covariance_z

Array = np.ndarray


# The folds of the cross-validated predictions.
_FOLDS = 8
# The penalty of the ridge and the shrinkage of the covariances, as a number of rows. Every column
# has a variance of about 1.
_PENALTY = 10.0
# The degrees of freedom of Student's t. Heavy tails keep one far value from deciding.
_FREEDOM = 5


class Regression:
    """Ridge regression of `targets` on `predictors`, with the ratio

        ln p(y) − ln p(y | predictors)

    under multivariate t distributions. It is the log Bayes factor for "y is another node's".
    A node is predicted by coefficients that were fitted without its fold. For each target,
    `z` is the z-score of its covariance with those predictions.
    """

    def __init__(self, nodes: Array, predictors: Array, targets: Array) -> None:
        # There may be no row at all, as when no node has data.
        self.centre, self.middle = (
            each.sum(0) / max(len(nodes), 1) for each in (predictors, targets)
        )
        self.scale = np.sqrt(((predictors - self.centre) ** 2).sum(0) / max(len(nodes), 1)) + 1e-3
        x, y = self._design(predictors).astype(float), (targets - self.middle).astype(float)
        folds = [nodes % _FOLDS == fold for fold in range(_FOLDS)]
        grams = np.array([x[fold].T @ x[fold] for fold in folds])
        moments = np.array([x[fold].T @ y[fold] for fold in folds])
        ridge = _PENALTY * np.eye(x.shape[1])
        self.weights = np.linalg.solve(grams.sum(0) - grams + ridge, moments.sum(0) - moments)
        residuals = targets - self.predict(nodes, predictors)
        self.z = covariance_z(y, y - residuals)
        self.whitening = [_whitening(each) for each in (y, residuals)]

    def predict(self, nodes: Array, predictors: Array) -> Array:
        design, predicted = self._design(predictors), np.empty((len(nodes), len(self.middle)), "f4")
        for fold, weights in enumerate(self.weights.astype(np.float32)):
            members = np.flatnonzero(nodes % _FOLDS == fold)
            predicted[members] = design[members] @ weights
        return predicted + self.middle

    def judge(self, predicted: Array, targets: Array) -> Array:
        """(rows, 4): the log ratio, and three Mahalanobis distances on a log scale.

        They are from the target to the mean, from the target to its prediction, and from the
        prediction to the mean.
        """
        (marginal, wide), (conditional, narrow) = self.whitening
        from_mean = ((targets - self.middle) @ marginal) ** 2
        residual = ((targets - predicted) @ conditional) ** 2
        predicted_shift = ((predicted - self.middle) @ conditional) ** 2
        from_mean, residual, predicted_shift = (
            np.log1p(each.sum(axis=1) / _FREEDOM) for each in (from_mean, residual, predicted_shift)
        )
        ratio = (_FREEDOM + targets.shape[1]) / 2 * (residual - from_mean) + narrow - wide
        return np.column_stack([ratio, from_mean, residual, predicted_shift]).astype(np.float32)

    def _design(self, predictors: Array) -> Array:
        return (predictors - self.centre) / self.scale


def _whitening(rows: Array) -> tuple[Array, float]:
    """The matrix that makes the rows' covariance the identity, and half its log determinant."""
    covariance = (rows.T @ rows + _PENALTY * np.eye(rows.shape[1])) / (len(rows) + _PENALTY)
    variances, directions = np.linalg.eigh(covariance + 0.01 * np.eye(len(covariance)))
    return (directions / np.sqrt(variances)).astype(np.float32), float(np.log(variances).sum() / 2)
