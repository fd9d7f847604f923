"""The backtest's benchmarks, which see only the target's own past within the window."""

import math
from typing import Annotated, Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from lassodist.estimators.base import Estimate, Estimator, Sample
from lassodist.estimators.entry import Whole
from lassodist.estimators.ols import least_squares
from lassodist.estimators.schemes import Scheme
from lassodist.seam import Floats


class RandomWalk(Estimator):
    """The last known value, plus the window's mean change for each period since."""

    kind: Literal["rwwd"]

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        assert sample.history is not None
        y = sample.history
        first, last = np.flatnonzero(~np.isnan(y))[[0, -1]]
        drift = (y[last] - y[first]) / (last - first)
        return Estimate(float(y[last] + (len(y) - 1 - last + sample.horizon) * drift), n_active=0)


class Autoregression(Estimator):
    """Direct least squares on the target's own lags, their number chosen by BIC."""

    kind: Literal["ar"]
    max_lags: Annotated[Whole, Field(ge=1, le=1000)] = 13
    """The most lags tried. A model also needs twice as many rows as coefficients."""

    def least_rows(self, scheme: Scheme) -> int:
        return 4

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        assert sample.history is not None
        y, h = sample.history, sample.horizon
        orders = range(1, min(self.max_lags, len(y) - h) + 1)
        fits = [fit for q in orders if (fit := _fit_order(y, h, q))]
        if not fits:
            raise ValueError("the target has too many gaps in this window for an autoregression")
        _, intercept, coef = min(fits, key=lambda fit: fit[0])
        latest = _last_known(y)[-len(coef) :]
        return Estimate(intercept + float((latest * coef).sum()), n_active=len(coef))


def _fit_order(y: Floats, h: int, q: int) -> tuple[float, float, Floats] | None:
    """The BIC, intercept and coefficients (oldest lag first); None if rows are too few."""
    lags, ahead = sliding_window_view(y[:-h], q), y[q - 1 + h :]
    known = ~np.isnan(lags.sum(axis=1) + ahead)
    lags, ahead, m = lags[known], ahead[known], int(known.sum())
    if m < 2 * (q + 1):
        return None
    intercept, coef = least_squares(lags, ahead)
    mse = max(float(np.mean((ahead - intercept - lags @ coef) ** 2)), np.finfo(float).tiny)
    return math.log(mse) + q * math.log(m) / m, intercept, coef


def _last_known(y: Floats) -> Floats:
    return y[np.maximum.accumulate(np.where(np.isnan(y), 0, np.arange(len(y))))]
