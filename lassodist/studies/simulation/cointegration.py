"""The paper's design with cointegrated regressors, and its three regressions."""

from collections.abc import Iterator, Sequence
from typing import ClassVar, Literal

import numpy as np

from lassodist.seam import Floats
from lassodist.studies.simulation.design import (
    CATEGORIES,
    COINTEGRATED,
    Draw,
    categorise,
    numbered,
)
from lassodist.studies.simulation.innovations import correlate_in_two, two_chain_loadings
from lassodist.studies.simulation.persistent import SizedDesign, weighted_sum

_RANK = 2  # the number of X^co1, and of cointegration residuals v1
_TRENDS = np.full(6, 0.4)  # each X^co1's loadings on the leading X^co2
_PHI = np.full(_RANK, 0.8)  # y's coefficients on v1


class Cointegration(SizedDesign):
    """p_x cointegrated series C, p_x unit roots X and p − 2·p_x stationary series Z.

    y depends on X and on the cointegration residuals, which no regression observes.
    """

    kind: Literal["coint"]
    predictor_sets: ClassVar[tuple[str, ...]] = ("x", "xz", "all")
    categories: ClassVar[tuple[str, ...]] = CATEGORIES

    def draw(self, rng: np.random.Generator, n: int, p_x: int, predictors: str) -> Draw:
        co2, X, v1, Z, u = self._series(rng, n, p_x)
        beta, leading = np.zeros(p_x), self.leading_beta(n)
        beta[: len(leading)] = leading
        y = weighted_sum(v1, _PHI) + weighted_sum(X, leading) + u
        relevant = np.flatnonzero(beta)
        if predictors == "x":
            return Draw(np.ascontiguousarray(X), y, beta, categorise(beta, p_x), relevant)
        relevant = np.concatenate([relevant, p_x + np.arange(self.s(n))])
        theta = np.concatenate([beta, np.zeros(Z.shape[1])])
        if predictors == "xz":
            # Z stands in for v1. Being an AR(1) across columns, it does so through Z_1 alone.
            theta[p_x] = (_PHI * self.cross_correlation ** np.arange(_RANK, 0, -1)).sum()
        draw = Draw(np.hstack([X, Z]), y, theta, categorise(theta, p_x), relevant)
        return draw if predictors == "xz" else _with_cointegrated(draw, co2, v1)

    def _series(self, rng: np.random.Generator, n: int, p_x: int) -> tuple[Floats, ...]:
        W, u = self.shocks(rng, n, self.width(n, p_x))
        roots = 2 * p_x - _RANK
        u = correlate_in_two(W, u, roots, 2 * p_x + self.s(n), self.cross_correlation)
        W, u = self.evolve(W, u, roots)
        return (*np.split(W, [p_x - _RANK, roots, 2 * p_x], axis=1), u)

    def regressors(self, p: int, p_x: int, predictors: str) -> Sequence[str]:
        cointegrated = p_x if predictors == "all" else 0
        return numbered(C=cointegrated, X=p_x, Z=p - p_x - cointegrated)

    def objections(self, n: int, p_x: int) -> Iterator[str]:
        yield from super().objections(n, p_x)
        p, cut = self.width(n, p_x), 2 * p_x + self.s(n)
        if p_x < _RANK + len(_TRENDS):
            yield f"p_x is below {_RANK + len(_TRENDS)}, which the cointegrated series need"
        elif cut >= p:
            yield (
                f"p_x is above {(p - self.s(n) - 1) // 2}: of {p} regressors, 2·p_x are persistent "
                f"and more than {self.s(n)} stationary. Give half of dgp1's p_x"
            )
        elif two_chain_loadings(p, 2 * p_x - _RANK, cut, self.cross_correlation)[-1] <= 0:
            yield "Ω is not positive definite: raise sparsity or lower cross_correlation"


def _with_cointegrated(draw: Draw, co2: Floats, v1: Floats) -> Draw:
    """Put X^co1 and X^co2 in front. With them v1 is a combination of regressors."""
    co1 = weighted_sum(co2, _TRENDS)[:, np.newaxis] + v1
    count, leading = _RANK + co2.shape[1], np.concatenate([_PHI, -_PHI.sum() * _TRENDS])
    return Draw(
        np.hstack([co1, co2, draw.W]),
        draw.y,
        np.concatenate([leading, np.zeros(count - len(leading)), draw.theta]),
        np.concatenate([np.full(count, COINTEGRATED), draw.category]),
        np.concatenate([np.arange(len(leading)), count + draw.relevant]),
    )
