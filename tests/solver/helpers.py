"""Awkward samples, and checks that share no code with the kernel."""

import numpy as np
from hypothesis import strategies as st
from sklearn.linear_model import lars_path

FLAWS = ["duplicate", "negated", "spread", "constant", "nearly", "scales", "offset", "spike"]


def walks(seed, n, p):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p)).cumsum(axis=0)
    return X, X[:, :3].sum(axis=1) / 4 + rng.standard_normal(n)


def awkward(seed, n, p, family, flaws):
    rng = np.random.default_rng(seed)
    X, y = walks(seed, n, p)
    if family == "binary":  # full of exact ties
        X, y = rng.integers(0, 2, (n, p)).astype(float), rng.integers(0, 3, n).astype(float)
    elif family == "noiseless":
        y = X[:, :3].sum(axis=1)
    for flaw in flaws:
        a, b, c = rng.integers(0, p, 3)
        if flaw == "scales":
            X = X * 10 ** rng.uniform(-3, 8, p)
        elif flaw == "spike":
            X[:, a] = np.arange(n) == rng.integers(n)
        else:
            X[:, a] = {
                "duplicate": X[:, b],
                "negated": -X[:, b],
                "spread": X[:, b] - X[:, c],
                "constant": 0.1,
                "nearly": X[:, b] * (1 + 10 ** rng.uniform(-12, -4) * rng.standard_normal(n)),
                "offset": X[:, a] + 1e6,
            }[flaw]
    return X, y


seeds = st.integers(0, 2**32)
samples = st.builds(
    awkward,
    seeds,
    st.integers(12, 60),
    st.sampled_from([1, 2, 7, 8, 9, 30, 61, 300]),
    st.sampled_from(["walks", "binary", "noiseless"]),
    st.lists(st.sampled_from(FLAWS), max_size=5, unique=True),
)


def deviations(X):
    return np.where((X[0] == X).all(axis=0), 0.0, (X - X[0]).std(axis=0))


def kkt_residual(X, y, coef, penalty, weights):
    """The largest violation, as a correlation, in extended precision."""
    varying = deviations(X) > 0
    assert not coef[~varying].any()
    W, v = (a.astype(np.longdouble) - a[0] for a in (X, y))
    W, v = W - W.mean(axis=0), v - v.mean()
    covariance, bound = W.T @ (v - W @ coef) / len(y), penalty * weights / 2
    gap = np.where(coef != 0, abs(covariance - bound * np.sign(coef)), abs(covariance) - bound)
    return float((gap[varying] / deviations(X)[varying]).max(initial=0) / (v.std() or 1))


def sklearn_path(X, y, weights):
    """A function from penalties to (intercepts, coefficients by column), by scikit-learn's LARS."""
    W = (X - X.mean(axis=0)) / weights
    alphas, _, coefs = lars_path(W, y - y.mean(), method="lasso", max_iter=5000)

    def at(penalties):
        coef = [np.interp(np.asarray(penalties) / 2, alphas[::-1], row[::-1]) for row in coefs]
        coef = (np.array(coef).T / weights).T
        return y.mean() - X.mean(axis=0) @ coef, coef

    return at


def blocks(n, count=10):
    return np.ceil(count * np.arange(1, n + 1) / n).astype(int)


def held_out_errors(X, y, splits, penalties, standardise):
    """Each split's sum of squared errors at each penalty."""
    errors = []
    for train, test in splits:
        weights = X[train].std(axis=0) if standardise else np.ones(X.shape[1])
        intercept, coef = sklearn_path(X[train], y[train], weights)(penalties)
        errors.append(((y[test, None] - intercept - X[test] @ coef) ** 2).sum(axis=0))
    return np.array(errors)
