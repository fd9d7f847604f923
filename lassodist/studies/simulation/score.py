"""How far an estimate is from what was drawn."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from lassodist.estimators.base import Estimate, Stage
from lassodist.seam import Floats
from lassodist.studies.simulation.design import Draw


class Score:
    def __init__(self, draw: Draw, categories: int, threshold: float) -> None:
        self._draw, self._threshold = draw, threshold
        counts = np.bincount(draw.category, minlength=categories)
        self._counts = np.where(counts > 0, counts, np.nan)  # an empty category has no result

    def record(
        self, results: Mapping[str, Floats], at: tuple[int, int], estimate: Estimate
    ) -> None:
        results["error"][at] = estimate.forecast - self._draw.y[-1]
        if estimate.stage:
            results["deviation_bound"][at] = self._deviation_bound(estimate.stage)
        if estimate.coef is not None:
            miss = estimate.coef - self._draw.theta
            squares, selected = miss * miss, np.abs(estimate.coef) > self._threshold
            results["coef_l1"][at] = np.abs(miss).sum()
            results["coef_l2"][at] = np.sqrt(squares.sum())
            results["selected_share"][at] = self._by_category(selected) / self._counts
            results["squared_error"][at] = self._by_category(squares) + 0 * self._counts

    def _by_category(self, values: np.ndarray) -> Floats:
        return np.bincount(self._draw.category, values, len(self._counts)).astype(np.float64)

    @cached_property
    def _noise(self) -> Floats:
        """|Ẅ'u/n|. Centring u in place of W gives the same."""
        draw = self._draw
        W, active = draw.W[:-1], np.flatnonzero(draw.theta)
        u = draw.y[:-1] - W[:, active] @ draw.theta[active]
        return np.abs((u - u.mean()) @ W) / len(u)

    def _deviation_bound(self, stage: Stage) -> float:
        weights = stage.paths.weights
        penalised = weights > 0
        return 4 * (self._noise[stage.columns][penalised] / weights[penalised]).max(initial=0.0)
