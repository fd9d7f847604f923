"""Least squares, and the oracle."""

from typing import Literal

import numpy as np

from lassodist.estimators.base import Columns, Estimate, Estimator, Sample
from lassodist.estimators.schemes import Scheme
from lassodist.seam import Floats


def least_squares(X: Floats, y: Floats) -> tuple[float, Floats]:
    """The intercept and slopes; among equal fits, the least in standardised length."""
    mean = X.mean(axis=0)
    centred = X - mean
    scale = np.sqrt((centred * centred).sum(axis=0))
    scale[(X[0] == X).all(axis=0)] = np.inf  # centring leaves rounding in a constant column
    coef = np.linalg.lstsq(centred / scale, y - y.mean())[0] / scale
    return float(y.mean() - (mean * coef).sum()), coef


def refit(sample: Sample, columns: Columns) -> tuple[float, Floats]:
    """Least squares on some of a sample's columns, with zeros for the others."""
    coef = np.zeros(sample.X.shape[1])
    intercept, coef[columns] = least_squares(sample.X[:, columns], sample.y)
    return intercept, coef


class Oracle(Estimator):
    """Least squares on the columns that truly matter."""

    kind: Literal["oracle"]

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        assert sample.relevant is not None
        return Estimate.linear(sample, *refit(sample, sample.relevant))
