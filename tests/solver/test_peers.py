import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

import lassodist
from lassodist.solver.folds import blocked
from lassodist.solver.lasso import Paths, Problem
from tests.solver import glmnet_reference
from tests.solver.helpers import blocks, held_out_errors, seeds, sklearn_path, walks


def ten_fold_paths(X, y, standardise):
    return Paths(Problem(X, y, blocked(len(y), 10)), np.ones(X.shape[1]), standardise)


@pytest.mark.parametrize(("name", "estimator"), glmnet_reference.CASES)
def test_cv_is_converged_cv_glmnet(name, estimator):
    glmnet = json.loads(glmnet_reference.FILE.read_text())[f"{name} {estimator}"]
    X, y = glmnet_reference.sample(name)
    errors = ten_fold_paths(X, y, estimator == "slasso").validate(100, None).errors
    np.testing.assert_allclose(errors.sum(axis=0) / len(y), glmnet["error"], rtol=1e-4)
    for scheme in ("cv_1se", "cv"):
        fit = lassodist.fit(X, y, estimator, scheme)
        assert fit.penalty == pytest.approx(glmnet[scheme][0], rel=1e-8)
    np.testing.assert_allclose([fit.intercept, *fit.coef], glmnet["coef"], atol=1e-5)


@given(seeds, st.sampled_from([5, 39, 90]), st.floats(0.005, 2))
def test_fits_agree_with_scikit_learns_lars(seed, p, penalty):
    X, y = walks(seed, 40, p)
    intercept, coef = sklearn_path(X, y, X.std(axis=0))([penalty])
    fit = lassodist.fit(X, y, "slasso", penalty=penalty)
    np.testing.assert_allclose([fit.intercept, *fit.coef], [*intercept, *coef[:, 0]], atol=1e-6)


def test_the_penalty_is_twice_scikit_learns_alpha():
    X, y = walks(0, 80, 30)
    peer = Lasso(alpha=0.1, tol=1e-14, max_iter=10**6).fit(X, y)
    np.testing.assert_allclose(
        lassodist.fit(X, y, "plasso", penalty=0.2).coef, peer.coef_, atol=1e-8
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("p", [10, 70])
@pytest.mark.parametrize("standardise", [False, True])
def test_cv_exact_is_never_worse_than_a_fine_grid(seed, p, standardise):
    X, y = walks(seed, 53, p)
    paths = ten_fold_paths(X, y, standardise)
    best, lowest = paths.minimise()
    assert lowest <= best / 10
    top = paths.largest_penalty
    penalties = np.array([best, *np.geomspace(top, max(lowest, 1e-9 * top), 2000)])
    splits = [(blocks(53) != k, blocks(53) == k) for k in range(1, 11)]
    errors = held_out_errors(X, y, splits, penalties, standardise).sum(axis=0)
    assert errors[0] <= errors[1:].min() * (1 + 1e-9)
    assert paths.held_out_error(penalties[:1]) == pytest.approx(errors[0], rel=1e-8)
