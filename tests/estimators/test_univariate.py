import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from lassodist.estimators.base import Sample
from lassodist.estimators.schemes import CV_DEFAULT
from lassodist.estimators.univariate import Autoregression, RandomWalk


def forecast(estimator, history, horizon):
    sample = Sample(None, None, None, (), history=np.array(history, float), horizon=horizon)
    return estimator.estimate(sample, CV_DEFAULT)


def test_the_drift_is_the_windows_mean_change():
    walk = RandomWalk(kind="rwwd")
    assert forecast(walk, [1, 5, 2, 7], 3).forecast == 7 + 3 * 2
    assert forecast(walk, [np.nan, 1, np.nan, 7, np.nan], 1).forecast == 7 + 2 * 3


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize("gap", [None, 50])
def test_the_autoregression_agrees_with_statsmodels(horizon, gap):
    y = pd.Series(lfilter([1], [1, -0.3, -0.2, -0.4], np.random.default_rng(1).normal(size=150)))
    y = y.mask(y.index == gap)
    candidates = []
    for q in range(1, 14):
        lags = sm.add_constant(pd.concat({lag: y.shift(lag) for lag in range(q)}, axis=1))
        fit = sm.OLS(y.shift(-horizon), lags, missing="drop").fit()
        bic = np.log(fit.ssr / fit.nobs) + q * np.log(fit.nobs) / fit.nobs
        candidates.append((bic, q, fit.predict(lags).iloc[-1]))
    _, order, expected = min(candidates)
    estimate = forecast(Autoregression(kind="ar"), y, horizon)
    assert (estimate.n_active, estimate.forecast) == (order, pytest.approx(expected))
    assert forecast(Autoregression(kind="ar", max_lags=1), y, horizon).n_active == 1
