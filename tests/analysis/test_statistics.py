import numpy as np
import pytest
import statsmodels.api as sm
from arch.bootstrap import MCS
from scipy import stats
from statsmodels.tsa import stattools

from lassodist.analysis.compare.statistics import clark_west, confidence_set, diebold_mariano

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def overlapping(rng, count, horizon):
    """The errors of an optimal forecast `horizon` steps ahead of a random walk."""
    return np.convolve(rng.normal(size=count + horizon - 1), np.ones(horizon), "valid")


def two_forecasts(horizon, count=150):
    rng = np.random.default_rng(horizon)
    shared = overlapping(rng, count, horizon)
    return shared + rng.normal(size=count), shared + 0.8 * rng.normal(size=count)


@pytest.mark.skipif(not hasattr(stattools, "diebold_mariano_test"), reason="needs statsmodels 0.15")
@pytest.mark.parametrize(("horizon", "lags"), [(1, None), (3, None), (12, None), (1, 0), (3, 2)])
def test_diebold_mariano_agrees_with_statsmodels(horizon, lags):
    baseline, rival = two_forecasts(horizon)
    theirs = stattools.diebold_mariano_test(
        0 * rival, baseline, rival, lags=lags, horizon=horizon, harvey_adj=True
    )
    ours = diebold_mariano(baseline, rival, horizon, lags)
    assert ours[:2] == pytest.approx((theirs.statistic, theirs.pvalue), rel=1e-10)


def test_one_step_diebold_mariano_without_lags_is_the_paired_t_test():
    baseline, rival = two_forecasts(1, count=12)
    theirs = stats.ttest_rel(baseline**2, rival**2)
    assert diebold_mariano(baseline, rival, 1, 0)[:2] == pytest.approx(tuple(theirs))


@pytest.mark.parametrize("horizon", [1, 4])
def test_clark_west_agrees_with_a_newey_west_regression(horizon):
    errors = two_forecasts(horizon)
    actual = np.random.default_rng(9).normal(size=150)
    small, large = (actual + error for error in errors)
    adjusted = (actual - small) ** 2 - ((actual - large) ** 2 - (small - large) ** 2)
    theirs = sm.OLS(adjusted, np.ones(150)).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
    ours = clark_west(*errors, horizon, None)
    assert ours[:2] == pytest.approx((theirs.tvalues[0], theirs.pvalues[0] / 2), rel=1e-9, abs=0)


def rejections(horizon, count, scale=1.0, trials=4000):
    rng = np.random.default_rng(2024)
    draws = ([overlapping(rng, count, horizon) for _ in range(2)] for _ in range(trials))
    return np.mean([diebold_mariano(a, scale * b, horizon, None).p_value < 0.05 for a, b in draws])


@pytest.mark.parametrize("horizon", [1, 3])
def test_diebold_mariano_holds_its_size(horizon):
    # Bradley's (1978) criterion: between half and one and a half times the nominal level.
    assert 0.025 <= rejections(horizon, 360) <= 0.075


def test_diebold_mariano_has_power():
    assert rejections(1, 360, scale=0.8, trials=200) > 0.9


@pytest.mark.parametrize("test", [diebold_mariano, clark_west])
def test_degenerate_errors_get_a_stated_answer(test):
    errors = np.random.default_rng(0).normal(size=30)
    assert test(errors, errors, 1, None) == (0, 1, "identical forecasts")
    assert test(errors, errors * (1 + 1e-15), 1, None) == (0, 1, "identical forecasts")
    assert test(0 * errors, 0 * errors, 1, None) == (0, 1, "identical forecasts")
    constant = test(np.full(30, 0.3), np.full(30, 0.1), 1, None)
    assert np.isnan(constant.p_value)
    assert constant.note == "zero variance"
    assert test(errors[:3], errors[3:6], 3, None).note == "too few dates"


def test_confidence_set_is_archs_with_twins_counted_once():
    errors = np.random.default_rng(3).normal(size=(200, 3)) * [1.0, 2.0, 1.05]
    theirs = MCS(errors**2, size=0.1, reps=5000, seed=0)
    theirs.compute()
    expected = theirs.pvalues["Pvalue"].loc[[0, 1, 0, 2]].to_numpy()
    ours = confidence_set(errors[:, [0, 1, 0, 2]])
    np.testing.assert_array_equal(ours, expected)
    assert list(ours >= 0.1) == [True, False, True, True]


def test_confidence_set_of_degenerate_errors():
    ones = np.ones((20, 2))
    assert list(confidence_set(ones)) == [1, 1]
    assert np.isnan(confidence_set(ones * [1, 2])).all()
    assert np.isnan(confidence_set(ones[:1])).all()
    assert np.isnan(confidence_set(ones[:0])).all()
