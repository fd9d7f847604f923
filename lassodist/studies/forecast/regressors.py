"""The training pairs of a window, built from nothing later than its origin."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
import scipy.linalg
from numpy.typing import NDArray

from lassodist.estimators.base import Columns, Sample
from lassodist.inputs.codes import LOST_ROWS, apply_code
from lassodist.inputs.panel import Panel
from lassodist.seam import Floats
from lassodist.studies.forecast.predictors import PredictorSet
from lassodist.studies.forecast.window import Window

Mask = NDArray[np.bool_]


def carry(values: Floats, max_gap: int) -> Floats:
    """Each gap's first `max_gap` rows take the last known value."""
    return pd.DataFrame(values).ffill(limit=max_gap).to_numpy() if max_gap else values


def principal_components(values: Floats, count: int) -> Floats:
    """Scores of the standardised columns; a column of NaN for each component that cannot exist."""
    scores = np.full((len(values), count), np.nan)
    varying = np.ascontiguousarray(values[:, (values != values[0]).any(axis=0)])
    if varying.size:
        centred = varying - varying.mean(axis=0)
        covariance = centred.T @ centred / (len(values) - 1)
        scale = np.sqrt(covariance.diagonal())[:, np.newaxis]
        loadings = _loadings(covariance / scale / scale.T, count)
        scores[:, : loadings.shape[1]] = centred @ (loadings / scale)
    return scores


def _loadings(correlation: Floats, count: int) -> Floats:
    """The leading eigenvectors, each signed so that its largest entry is positive."""
    k = len(correlation)
    variances, vectors = scipy.linalg.eigh(correlation, subset_by_index=[max(k - count, 0), k - 1])
    vectors = vectors[:, variances > 1e-12 * variances[-1]][:, ::-1]
    return vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(vectors.shape[1])])


class Regressors:
    """One target's data under one transform and predictor set."""

    def __init__(
        self,
        panel: Panel,
        pool: Sequence[str],
        target: str,
        target_code: int,
        transform: str,
        predictors: PredictorSet,
        max_gap: int,
    ) -> None:
        series = predictors.series(pool, target)
        codes = [
            target_code if name == target else panel.codes[name] if transform == "st" else 1
            for name in series
        ]
        self.names = predictors.regressors(pool, target)
        self.y = apply_code(panel.select([target]).values[:, 0], target_code)
        self._values = carry(panel.select(series).values, max_gap).copy(order="C")
        for code in set(codes):
            columns = np.equal(codes, code)
            self._values[:, columns] = apply_code(self._values[:, columns], code)
        self._gaps = np.vstack([np.zeros(len(series), int), np.isnan(self._values).cumsum(axis=0)])
        self._defined_from = max((LOST_ROWS[code] for code in codes), default=0)
        self._lags, self._factor_count = predictors.lags, predictors.factors
        # Every horizon and window at an origin has the same factors.
        self._factors = lru_cache(maxsize=1024)(self._estimate_factors)

    def pairs(self, window: Window) -> Columns:
        """The rows s of the pairs (W_s, y_(s+h)) that lie in the window and have a target."""
        first = max(window.first, self._defined_from + self._lags - 1)
        rows = np.arange(first, window.origin - window.horizon + 1)
        return rows[~np.isnan(self.y[rows + window.horizon])]

    def sample(self, window: Window) -> tuple[Sample, Mask]:
        """The window's sample, and which of `names` it offers: the series that cover it."""
        pairs = self.pairs(window)
        oldest = pairs[0] - self._lags + 1
        stems, offered = self._stems(oldest, window.origin)
        X = np.empty((len(pairs), self._lags, stems.shape[1]))
        unbroken = pairs[-1] - pairs[0] + 1 == len(pairs)
        for lag in range(self._lags):
            rows = pairs - oldest - lag
            X[:, lag] = stems[rows[0] : rows[-1] + 1] if unbroken else stems[rows]
        offered = np.tile(offered, self._lags)
        names = self.names if offered.all() else [self.names[j] for j in np.flatnonzero(offered)]
        sample = Sample(
            X.reshape(len(pairs), -1),
            self.y[pairs + window.horizon],
            stems[::-1][: self._lags].ravel(),
            names,
            history=self.y[window.first : window.origin + 1],
            horizon=window.horizon,
        )
        return sample, offered

    def _stems(self, oldest: int, origin: int) -> tuple[Floats, Mask]:
        """Rows `oldest` to `origin` of the series and factors that have no gap there."""
        stems, offered = self._values[oldest : origin + 1], self._complete(oldest, origin)
        if self._factor_count:
            factors = self._factors(origin)[oldest - self._defined_from :]
            stems = np.hstack([stems, factors])
            offered = np.concatenate([offered, ~np.isnan(factors[0])])
        return (stems if offered.all() else stems[:, offered]), offered

    def _complete(self, first: int, last: int) -> Mask:
        return self._gaps[last + 1] == self._gaps[first]

    def _estimate_factors(self, origin: int) -> Floats:
        known = self._values[self._defined_from : origin + 1]
        complete = self._complete(self._defined_from, origin)
        return principal_components(known[:, complete], self._factor_count)
