"""Time a Python peer's cross-validated fit: python python_peer.py adelie|scikit-learn

A peer prints its version, then answers each line "file <tab> rows <tab> estimator" with
"seconds penalty coefficients...". The file holds the rows of [y, X] as raw doubles.
"""

import sys
import time
import warnings
from importlib.metadata import version

import numpy as np


def blocks(n):
    return np.ceil(10 * np.arange(1, n + 1) / n)


def ratio(X):
    return 1e-2 if X.shape[0] < X.shape[1] else 1e-4


def scales(X, estimator):
    deviations = X.std(axis=0) if estimator == "slasso" else np.ones(X.shape[1])
    return np.where(deviations > 0, deviations, 1.0)


def adelie_path(X, y, estimator, **grid):
    import adelie

    mean, scale = X.mean(axis=0), scales(X, estimator)
    W, glm = np.asfortranarray((X - mean) / scale), adelie.glm.gaussian(y)
    state = adelie.grpnet(W, glm, adev_tol=0.999, progress_bar=False, **grid)
    coefs = state.betas.toarray() / scale
    return state.lmdas, state.intercepts - coefs @ mean, coefs


def adelie_cv(X, y, estimator):
    """Its own `cv_grpnet` shuffles the rows, so the loop over blocks is written out."""
    grid, _, coefs = adelie_path(X, y, estimator, min_ratio=ratio(X))
    errors = np.zeros(len(grid))
    for held_out in blocks(len(y)) == np.arange(1, 11)[:, np.newaxis]:
        _, intercepts, own = adelie_path(X[~held_out], y[~held_out], estimator, lmda_path=grid)
        squares = ((y[held_out, None] - intercepts - X[held_out] @ own.T) ** 2).sum(axis=0)
        errors += np.pad(squares, (0, len(grid) - len(squares)), mode="edge")
    return 2 * grid[errors.argmin()], coefs[errors.argmin()]


def sklearn_cv(X, y, estimator):
    """`LassoCV` cannot standardise within a fold, so Slasso's columns are scaled once."""
    from sklearn.linear_model import LassoCV
    from sklearn.model_selection import PredefinedSplit

    scale = scales(X, estimator)
    fit = LassoCV(eps=ratio(X), cv=PredefinedSplit(blocks(len(y)))).fit(X / scale, y)
    return 2 * fit.alpha_, fit.coef_ / scale


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # a fit that has not converged shows in its KKT residual
    name = sys.argv[1]
    print(name, version(name), flush=True)
    for line in sys.stdin:
        file, rows, estimator = line.rstrip("\n").split("\t")
        table = np.fromfile(file).reshape(int(rows), -1)
        X, y = table[:, 1:].copy(), table[:, 0].copy()
        start = time.perf_counter()
        penalty, coef = {"adelie": adelie_cv, "scikit-learn": sklearn_cv}[name](X, y, estimator)
        print(time.perf_counter() - start, penalty, *coef.tolist(), flush=True)
