"""Each estimator and scheme against its definition, written out on scikit-learn's solver."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import lassodist
from tests.solver.helpers import blocks, held_out_errors, sklearn_path, walks

N = 80
pytestmark = pytest.mark.parametrize("seed", range(3))


def weighted(X, y, weights, penalty):
    """Coefficients of a LASSO in which an infinite weight leaves a column out."""
    kept, coef = np.isfinite(weights), np.zeros(X.shape[1])
    coef[kept] = sklearn_path(X[:, kept], y, weights[kept])([penalty])[1][:, 0]
    return coef * (abs(coef) > 1e-14)  # LARS leaves rounding on a column that it drops


def ols(X, y, kept):
    coef = np.zeros(X.shape[1])
    coef[kept] = sm.OLS(y, sm.add_constant(X[:, kept])).fit().params[1:]
    return coef


def inverse(coef):
    return np.divide(1, abs(coef), out=np.full(len(coef), np.inf), where=coef != 0)


@pytest.mark.parametrize("scheme", ["cv", "bic", "cv_exact"])
def test_adaptive_and_refitted_estimators(seed, scheme):
    X, y = walks(seed, N, 100)
    fits = {
        e: lassodist.fit(X, y, e, scheme) for e in ("slasso", "alasso", "talasso", "post_lasso")
    }
    first = weighted(X, y, X.std(axis=0), fits["slasso"].penalty)
    second = weighted(X, y, inverse(first), fits["alasso"].penalty)
    third = weighted(X, y, inverse(ols(X, y, second != 0)), fits["talasso"].penalty)
    np.testing.assert_allclose(fits["post_lasso"].coef, ols(X, y, first != 0), atol=1e-7)
    np.testing.assert_allclose(fits["alasso"].coef, second, atol=1e-6)
    np.testing.assert_allclose(fits["talasso"].coef, third, atol=1e-6)


def test_a_given_penalty_is_the_last_stages(seed):
    X, y = walks(seed, N, 30)
    expected = weighted(X, y, inverse(lassodist.fit(X, y, "slasso", "cv").coef), 0.05)
    np.testing.assert_allclose(
        lassodist.fit(X, y, "alasso", penalty=0.05).coef, expected, atol=1e-7
    )


def partialled(X, y, free, penalty):
    """Plasso's intercept and coefficients with the first columns free, by Frisch-Waugh-Lovell."""
    controls = sm.add_constant(X[:, :free])
    annihilate = np.eye(len(y)) - controls @ np.linalg.pinv(controls)
    rest = weighted(annihilate @ X[:, free:], annihilate @ y, np.ones(X.shape[1] - free), penalty)
    return np.concatenate([np.linalg.pinv(controls) @ (y - X[:, free:] @ rest), rest])


def test_unpenalised_regressors(seed):
    X, y = walks(seed, N, 20)
    frame = pd.DataFrame(X).add_prefix("x")
    fit = lassodist.fit(frame, y, {"kind": "plasso", "unpenalised": ["x0", "x1"]}, "cv_exact")
    np.testing.assert_allclose(
        [fit.intercept, *fit.coef], partialled(X, y, 2, fit.penalty), atol=1e-7
    )

    def validation_error(penalty):
        folds = [blocks(N) == k for k in range(1, 11)]
        fits = [partialled(X[~fold], y[~fold], 2, penalty) for fold in folds]
        return sum(((y - b[0] - X @ b[1:])[f] ** 2).sum() for f, b in zip(folds, fits, strict=True))

    others = [validation_error(fit.penalty * factor) for factor in (0.5, 0.99, 1.01, 2)]
    assert validation_error(fit.penalty) <= min(others) + 1e-9
    for kind in ("slasso", "alasso", "talasso", "post_lasso"):
        alone = lassodist.fit(X, y, {"kind": kind, "unpenalised": [0, 1]}, penalty=1e6)
        np.testing.assert_allclose(alone.coef, ols(X, y, np.arange(20) < 2), atol=1e-9)


def grid_of(X, y, size, ratio):
    top = 2 * abs((X - X.mean(axis=0)).T @ (y - y.mean()) / X.std(axis=0)).max() / len(y)
    return np.geomspace(top, top * ratio, size)


ROWS = np.arange(N)
SPLITS = {
    "cv": [((k * 16 - 3 > ROWS) | (k * 16 + 19 <= ROWS), k == ROWS // 16) for k in range(5)],
    "forward": [(k * 16 - 3 > ROWS, k == ROWS // 16) for k in range(2, 5)],
}


@pytest.mark.parametrize("kind", SPLITS)
def test_folds_gap_grid_size_and_ratio(seed, kind):
    X, y = walks(seed, N, 25)
    grid, errors = grid_of(X, y, 12, 0.02), 0
    for train, test in SPLITS[kind]:
        own = grid_of(X[train], y[train], 12, 0.02)
        intercept, coef = sklearn_path(X[train], y[train], X[train].std(axis=0))(own)
        carried = [np.interp(grid, own[::-1], row[::-1]) for row in intercept + X[test] @ coef]
        errors = errors + ((y[test, None] - carried) ** 2).sum(axis=0)
    options = {"kind": kind, "folds": 5, "gap": 3, "grid_size": 12, "ratio": 0.02}
    fit = lassodist.fit(X, y, scheme=options)
    assert fit.penalty == pytest.approx(grid[errors.argmin()])
    assert fit.at_grid_edge == (errors.argmin() == 11)


def test_cv_exact_takes_folds_and_a_gap(seed):
    X, y = walks(seed, N, 25)
    fit = lassodist.fit(X, y, scheme={"kind": "cv_exact", "folds": 5, "gap": 3})
    penalties = fit.penalty * np.array([1, *np.geomspace(0.1, 10, 500)])
    errors = held_out_errors(X, y, SPLITS["cv"], penalties, standardise=True).sum(axis=0)
    assert errors[0] <= errors.min() * (1 + 1e-9)


def test_more_decades_carry_cv_exact_past_a_column_of_vast_scale(seed):
    X, y = walks(seed, N, 10)
    X[:, 9] = 1e4 * np.random.default_rng(seed).standard_normal(N)
    hasty, patient = (
        lassodist.fit(X, y, "plasso", {"kind": "cv_exact", "decades": count}) for count in (1, 6)
    )
    assert not hasty.coef[:9].any()
    assert patient.coef[:3].all()


def test_bic(seed):
    X, y = walks(seed, N, 100)
    grid = grid_of(X, y, 100, 0.01)
    intercept, coef = sklearn_path(X, y, X.std(axis=0))(grid)
    mse = ((y[:, None] - intercept - X @ coef) ** 2).mean(axis=0)
    criterion = N * np.log(mse) + (abs(coef) > 1e-12).sum(axis=0) * np.log(N)
    assert lassodist.fit(X, y, scheme="bic").penalty == pytest.approx(grid[criterion.argmin()])
