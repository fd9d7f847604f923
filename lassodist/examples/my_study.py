"""A design and an estimator for plugin.yaml."""

from typing import Any

import numpy as np
from scipy.signal import lfilter
from sklearn.linear_model import RidgeCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def draw(
    rng: np.random.Generator, n: int, p_x: int, root: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Persistent regressors with a common factor. Row t of X predicts y[t]; the last is forecast.

    All randomness comes from `rng`, so that each replication can be drawn again.
    """
    shocks = rng.standard_normal((n + 1, p_x)) + rng.standard_normal((n + 1, 1))
    X = lfilter([1.0], [1.0, -root], shocks, axis=0)
    theta = np.zeros(p_x)
    theta[:5] = 0.3
    return X, X @ theta + rng.standard_normal(n + 1), theta


def ridge(X: np.ndarray, y: np.ndarray) -> Any:
    """Any fitted model with `predict` will do. Return (intercept, coef) to score coefficients."""
    return make_pipeline(StandardScaler(), RidgeCV(np.geomspace(0.01, 1000, 30))).fit(X, y)
