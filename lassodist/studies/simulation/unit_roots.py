"""The paper's DGP1 to DGP4: unit roots, with or without stationary regressors."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from lassodist.seam import Floats
from lassodist.studies.simulation.design import Draw, categorise, numbered
from lassodist.studies.simulation.innovations import correlate, is_covariance
from lassodist.studies.simulation.persistent import (
    OneOrEach,
    PersistentDesign,
    SizedDesign,
    spread,
    weighted_sum,
)


def _draw(
    design: PersistentDesign, rng: np.random.Generator, n: int, p_x: int, gamma: Floats
) -> Draw:
    p, beta = design.width(n, p_x), design.leading_beta(n)
    W, u = design.shocks(rng, n, p)
    W, u = design.evolve(W, correlate(W, u, p_x, design.cross_correlation), p_x)
    theta = np.zeros(p)
    theta[: len(beta)], theta[p_x : p_x + len(gamma)] = beta, gamma
    y = weighted_sum(W, beta) + weighted_sum(W[:, p_x:], gamma) + u
    return Draw(W, y, theta, categorise(theta, p_x), np.flatnonzero(theta))


class PureUnitRoots(PersistentDesign):
    """p_x unit roots. The active β are 1/√n; in `dgp4` the first is 1."""

    kind: Literal["dgp3", "dgp4"]

    def draw(self, rng: np.random.Generator, n: int, p_x: int, predictors: str) -> Draw:
        return _draw(self, rng, n, p_x, np.zeros(0))


class MixedRoots(SizedDesign):
    """p_x unit roots and p − p_x stationary series. The active β are 1/√n; in `dgp2` the first
    is 1."""

    kind: Literal["dgp1", "dgp2"]
    gamma: OneOrEach | None = None
    """One value for each of the s active γ, or a list of the leading γ. By default 0.3, 0.6, …"""

    def leading_gamma(self, n: int) -> Floats:
        return spread(self.gamma, 0.3 * np.arange(1, self.s(n) + 1, dtype=np.float64))

    def draw(self, rng: np.random.Generator, n: int, p_x: int, predictors: str) -> Draw:
        return _draw(self, rng, n, p_x, self.leading_gamma(n))

    def regressors(self, p: int, p_x: int, predictors: str) -> Sequence[str]:
        return numbered(X=p_x, Z=p - p_x)

    def objections(self, n: int, p_x: int) -> Iterator[str]:
        yield from super().objections(n, p_x)
        p, active = self.width(n, p_x), len(self.leading_gamma(n))
        if p_x > p - active:
            yield (
                f"p_x is above {p - active}: there are {self.p_over_n:g}n = {p} regressors, "
                f"and {active} of them are the active stationary ones"
            )
        elif not is_covariance(p - p_x, self.cross_correlation):
            yield "Ω is not positive definite: lower p_x or cross_correlation"
