"""Tests of forecast accuracy under squared loss. A positive statistic favours the rival."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from lassodist.seam import Floats

_BOOTSTRAP_DRAWS = 5000
# Differences this small beside the errors themselves are rounding, and no evidence.
_ROUNDING = 1e-10


class Outcome(NamedTuple):
    statistic: float
    p_value: float
    note: str = ""


def diebold_mariano(baseline: Floats, rival: Floats, horizon: int, lags: int | None) -> Outcome:
    """Diebold and Mariano's (1995) two-sided test on two series of errors.

    With the correction and Student's t of Harvey, Leybourne and Newbold (1997).
    """
    if answer := _undefined(baseline, rival, baseline**2 - rival**2, horizon):
        return answer
    count = len(baseline)
    correction = math.sqrt((count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count)
    statistic = correction * _t_ratio(baseline**2 - rival**2, horizon, lags)
    return Outcome(statistic, float(2 * stats.t.sf(abs(statistic), count - 1)))


def clark_west(baseline: Floats, rival: Floats, horizon: int, lags: int | None) -> Outcome:
    """Clark and West's (2007) one-sided test that a rival which nests the baseline is better."""
    # The errors differ as the forecasts do, so this is their adjusted loss differential.
    adjusted = baseline**2 - rival**2 + (baseline - rival) ** 2
    if answer := _undefined(baseline, rival, adjusted, horizon):
        return answer
    statistic = _t_ratio(adjusted, horizon, lags)
    return Outcome(statistic, float(stats.norm.sf(statistic)))


def confidence_set(errors: Floats) -> Floats:
    """The p-value of each column in Hansen, Lunde and Nason's (2011) model confidence set.

    Columns with the same losses count as one model. NaN where no bootstrap can tell: with fewer
    than two dates, or where two models' losses differ by a constant.
    """
    from arch.bootstrap import MCS  # slow to import, and needed nowhere else

    losses = errors**2
    twins = [next(j for j, b in enumerate(losses.T) if _same(a, b)) for a in losses.T]
    distinct, model = np.unique(twins, return_inverse=True)
    losses = losses[:, distinct]
    pairs = [(a, b) for i, a in enumerate(losses.T) for b in losses.T[:i]]
    if len(losses) < 2 or any(_constant(a - b, a + b) for a, b in pairs):
        return np.full(len(model), np.nan)
    if not pairs:
        return np.ones(len(model))
    procedure = MCS(losses, size=0.1, reps=_BOOTSTRAP_DRAWS, seed=0)
    procedure.compute()
    return procedure.pvalues["Pvalue"].sort_index().to_numpy()[model]


def _t_ratio(series: Floats, horizon: int, lags: int | None) -> float:
    """The mean over its Newey-West standard error."""
    count, centred = len(series), series - series.mean()
    if lags is None:
        # With only horizon − 1 lags, Bartlett's weights discard much of the overlap's covariance.
        lags = max(horizon - 1, math.ceil(count ** (1 / 3)))
    covariances = (
        (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag])
        for lag in range(1, min(lags + 1, count))
    )
    variance = (centred @ centred + 2 * sum(covariances)) / count
    return float(series.mean() / math.sqrt(variance / count))


def _undefined(baseline: Floats, rival: Floats, series: Floats, horizon: int) -> Outcome | None:
    """The answer where there is no t-ratio to compute."""
    if len(series) <= horizon:
        return Outcome(math.nan, math.nan, "too few dates")
    if _same(baseline, rival):
        return Outcome(0.0, 1.0, "identical forecasts")
    if _constant(series, baseline**2 + rival**2):
        return Outcome(math.nan, math.nan, "zero variance")
    return None


def _same(a: Floats, b: Floats) -> bool:
    return bool(np.linalg.norm(a - b) <= _ROUNDING * np.linalg.norm(a))


def _constant(series: Floats, scale: Floats) -> bool:
    return bool(np.ptp(series) <= _ROUNDING * scale.max())
