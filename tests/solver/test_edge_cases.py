import numpy as np
import pytest

import lassodist
from lassodist.solver.folds import blocked
from lassodist.solver.lasso import Paths, Problem
from tests.solver.helpers import awkward, blocks, deviations, held_out_errors, kkt_residual, walks

ESTIMATORS = ["plasso", "slasso", "alasso", "talasso", "post_lasso"]
SCHEMES = ["cv", "cv_exact", "cv_1se", "forward", "bic"]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_with_nothing_to_explain_the_fit_is_the_mean(estimator, scheme):
    X, y = walks(0, 30, 5)
    for fit, mean in (
        (lassodist.fit(X, np.full(30, 0.1), estimator, scheme), 0.1),
        (lassodist.fit(np.full((30, 5), 0.3), y, estimator, scheme), y.mean()),
    ):
        assert (fit.intercept, fit.kkt, fit.at_grid_edge) == (pytest.approx(mean), 0, False)
        assert not fit.coef.any()


def test_one_column_is_soft_thresholding():
    X, y = walks(1, 40, 1)
    covariance = np.cov(X[:, 0], y, ddof=0)
    expected = (covariance[0, 1] - 0.05) / covariance[0, 0]
    assert lassodist.fit(X, y, "plasso", penalty=0.1).coef[0] == pytest.approx(expected, rel=1e-12)


def test_of_equal_columns_the_leftmost_is_used():
    X, y = walks(2, 50, 20)
    alone, doubled = (lassodist.fit(W, y, penalty=0.02) for W in (X, np.hstack([X, X, -X])))
    np.testing.assert_allclose(doubled.coef, [*alone.coef, *np.zeros(40)], atol=1e-12)


def test_an_orthogonal_design_enters_all_at_once():
    X = np.array([[(-1) ** (i & j).bit_count() for j in range(1, 16)] for i in range(16)])
    fit = lassodist.fit(X, X.sum(axis=1), "plasso", penalty=0.5)
    np.testing.assert_allclose(fit.coef, 0.75)


def test_far_more_columns_than_rows():
    X, y = walks(3, 20, 20_000)
    fit = lassodist.fit(X, y, penalty=1e-9)
    assert np.count_nonzero(fit.coef) == 19
    assert kkt_residual(X, y, fit.coef, 1e-9, X.std(axis=0)) < 1e-10


@pytest.mark.parametrize(
    ("recipe", "penalty"),
    [
        (
            (171302674, 48, 61, "binary", ["duplicate", "offset", "scales", "nearly", "negated"]),
            1e-3,
        ),
        ((159037214, 51, 30, "walks", ["duplicate", "nearly"]), 1e-12),
    ],
)
def test_near_duplicates_cause_no_cycle_and_no_wild_exchange(recipe, penalty):
    X, y = awkward(*recipe)
    fit = lassodist.fit(X, y, "plasso", penalty=penalty)
    assert kkt_residual(X, y, fit.coef, penalty, np.sign(deviations(X))) < 1e-6


def test_an_outlier_that_is_held_out_costs_its_fold_no_precision():
    X, y = walks(4, 50, 6)
    X[2, 0] = 1e9
    paths = Paths(Problem(X, y, blocked(50, 10)[:1]), np.ones(6), standardise=True)
    penalties, first = np.array([0.3, 0.01]), blocks(50) == 1
    expected = held_out_errors(X, y, [(~first, first)], penalties, standardise=True)[0]
    np.testing.assert_allclose(paths.held_out_error(penalties), expected, rtol=1e-9)
