from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lassodist
from lassodist.solver import memory
from lassodist.solver.folds import blocked
from lassodist.solver.lasso import Paths, Problem
from tests.solver.helpers import deviations, kkt_residual, samples, seeds, walks

estimators = st.sampled_from(["plasso", "slasso"])
schemes = st.sampled_from(["cv", "cv_exact", "cv_1se", "forward", "bic"])


def weights(X, estimator):
    return deviations(X) if estimator == "slasso" else np.ones(X.shape[1])


@settings(max_examples=600)
@given(samples, estimators, schemes)
def test_a_chosen_fit_is_optimal(sample, estimator, scheme):
    X, y = sample
    fit = lassodist.fit(X, y, estimator, scheme)
    residual = kkt_residual(X, y, fit.coef, fit.penalty, weights(X, estimator))
    assert residual < 1e-6
    assert fit.kkt == pytest.approx(residual, abs=1e-7)


@settings(max_examples=600)
@given(samples, estimators, st.sampled_from([0, 1e-12, 1e-6, 1e-3, 0.1, 1, 1e3, 1e30]))
def test_a_fit_at_any_penalty_is_optimal(sample, estimator, penalty):
    X, y = sample
    fit = lassodist.fit(X, y, estimator, penalty=penalty)
    assert kkt_residual(X, y, fit.coef, penalty, weights(X, estimator)) < 1e-6


@settings(max_examples=200)
@given(samples, seeds, st.sampled_from([1e-3, 0.1, 1]))
def test_a_wrong_guess_at_the_signs_is_repaired(sample, seed, penalty):
    X, y = sample
    weight = np.zeros(memory.padded(X.shape[1]))
    weight[: X.shape[1]] = deviations(X) / 2
    guess = np.random.default_rng(seed).integers(-1, 2, X.shape[1]).astype(float)
    solution = Problem(X, y, ()).solve(weight, penalty, guess)
    assert kkt_residual(X, y, solution.coef, penalty, deviations(X)) < 1e-6


@given(seeds, st.sampled_from([5, 80]), schemes)
def test_slasso_ignores_the_units_of_its_columns(seed, p, scheme):
    X, y = walks(seed, 60, p)
    scales = 10 ** np.random.default_rng(seed).uniform(-3, 8, p)
    plain, scaled = (lassodist.fit(W, y, "slasso", scheme) for W in (X, X * scales))
    assert scaled.penalty == pytest.approx(plain.penalty, rel=1e-7)
    np.testing.assert_allclose(scaled.coef * scales, plain.coef, atol=1e-7)


@given(seeds, st.sampled_from([5, 80]), estimators, schemes)
def test_shifts_move_only_the_intercept(seed, p, estimator, scheme):
    X, y = walks(seed, 60, p)
    shifts = np.random.default_rng(seed).uniform(-1e4, 1e4, p)
    plain = lassodist.fit(X, y, estimator, scheme)
    shifted = lassodist.fit(X + shifts, 8 * y + 1e3, estimator, scheme)
    np.testing.assert_allclose(shifted.coef, 8 * plain.coef, atol=1e-6)
    np.testing.assert_allclose(shifted.predict(X + shifts), 8 * plain.predict(X) + 1e3, atol=1e-6)


@settings(max_examples=100)
@given(samples, st.booleans())
def test_no_bit_depends_on_earlier_work(sample, standardise):
    X, y = sample
    ones, folds = np.ones(X.shape[1]), blocked(len(y), 10)

    def results(paths):
        grid, errors, _ = paths.validate(100, None)
        return [grid, errors, paths.solve(grid[-1]).coef, paths.minimise()[0]]

    fresh = results(Paths(Problem(X, y, folds), ones, standardise))
    results(Paths(Problem(1e9 * X[::-1], y**2, folds), ones, True))  # dirties the pooled memory
    problem = Problem(X, y, folds)
    Paths(problem, ones, not standardise).minimise()
    used = Paths(problem, ones, standardise)
    used.held_out_error(np.zeros(1))
    np.testing.assert_equal(results(used), fresh)


def test_forgetting_gram_columns_changes_no_bit(monkeypatch):
    X, y = walks(0, 50, 200)
    roomy = lassodist.fit(X, y, scheme="cv_exact")
    monkeypatch.setattr(memory, "_GRAM_BYTES", 100_000)
    memory.shape_of.cache_clear()
    assert Problem(X, y, blocked(50, 10)).gram.columns.shape[1] < 20
    cramped = lassodist.fit(X, y, scheme="cv_exact")
    memory.shape_of.cache_clear()
    np.testing.assert_equal((cramped.penalty, cramped.coef), (roomy.penalty, roomy.coef))


def test_threads_share_no_memory():
    def coef(seed):
        return lassodist.fit(*walks(seed, 80, 100)).coef

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_equal(list(pool.map(coef, range(40))), list(map(coef, range(40))))


@settings(max_examples=300)
@given(samples, st.booleans(), st.sampled_from([2, 7, 100]))
def test_pruning_keeps_the_choice(sample, standardise, size):
    X, y = sample
    problem, ones = Problem(X, y, blocked(len(y), 10)), np.ones(X.shape[1])
    full, pruned = (
        Paths(problem, ones, standardise).validate(size, None, p) for p in (False, True)
    )
    kept = len(pruned.grid)
    np.testing.assert_array_equal(pruned.errors, full.errors[:, :kept])
    assert full.errors.sum(axis=0).argmin() < kept
    assert pruned.whole == (kept == len(full.grid))
