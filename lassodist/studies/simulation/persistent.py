"""The options and steps that the paper's designs share (Mei and Shi, 2024, section 4)."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from lassodist.estimators.entry import Real, Whole
from lassodist.seam import Floats
from lassodist.studies.simulation.design import Design
from lassodist.studies.simulation.innovations import autoregress, integrate_fractionally

Correlation = Annotated[Real, Field(gt=-1, lt=1)]
Coefficients = Annotated[Real, Field(ge=-1e100, le=1e100)]
OneOrEach = Coefficients | Annotated[list[Coefficients], Field(min_length=1)]


def spread(given: float | list[float] | None, usual: Floats) -> Floats:
    """The leading coefficients: the usual ones, one value in their place, or a list as it is."""
    if given is None:
        return usual
    return np.array(given) if isinstance(given, list) else np.full_like(usual, given)


def weighted_sum(W: Floats, coefficients: Floats) -> Floats:
    """W's leading columns times `coefficients`, without BLAS, whose sums vary by processor."""
    return (W[:, : len(coefficients)] * coefficients).sum(axis=1)


class PersistentDesign(Design):
    sparsity: Annotated[Whole, Field(ge=1, le=1_000_000)] | None = None
    """s, the number of active coefficients in β and in γ. By default 2·ceil(ln n)."""
    beta: OneOrEach | None = None
    """One value for each of the s active β, or a list of the leading β."""
    serial_correlation: Correlation = 0.4
    """The innovations' AR(1) coefficient."""
    cross_correlation: Correlation = 0.8
    """ρ in Ω_jk = ρ^|j−k|."""
    student_t: Annotated[Real, Field(gt=2)] | None = None
    """Degrees of freedom of multivariate Student-t shocks with the same covariance."""
    local_to_unity: Annotated[Real, Field(ge=-100)] | None = None
    """c: the persistent regressors have the root 1 − c/n."""
    fractional: Annotated[Real, Field(ge=0, le=2)] | None = None
    """d: the persistent regressors are integrated of order d."""

    @model_validator(mode="after")
    def _one_kind_of_persistence(self) -> Self:
        if self.local_to_unity is not None and self.fractional is not None:
            raise ValueError("give either local_to_unity or fractional, not both")
        return self

    def s(self, n: int) -> int:
        return self.sparsity or 2 * math.ceil(math.log(n))

    def leading_beta(self, n: int) -> Floats:
        usual = np.full(self.s(n), 1 / math.sqrt(n))
        if self.kind in ("dgp2", "dgp4", "coint"):
            usual[0] = 1.0
        return spread(self.beta, usual)

    def objections(self, n: int, p_x: int) -> Iterator[str]:
        if p_x < (active := len(self.leading_beta(n))):
            yield f"p_x is below the sparsity, {active}"
        if (self.local_to_unity or 0) > 2 * n:
            yield "local_to_unity puts the root below −1"

    def shocks(self, rng: np.random.Generator, n: int, p: int) -> tuple[Floats, Floats]:
        """Uncorrelated shocks of variance 1 for t = 0 … n + 1: the regressors', and the error's."""
        W, u = rng.standard_normal((n + 2, p)), rng.standard_normal(n + 2)
        if self.student_t is not None:
            scale = np.sqrt((self.student_t - 2) / rng.chisquare(self.student_t, n + 2))
            W *= scale[:, np.newaxis]
            u *= scale
        return W, u

    def evolve(self, W: Floats, u: Floats, persistent: int) -> tuple[Floats, Floats]:
        """From correlated shocks, W_t for t = 0 … n and u_t for t = 1 … n + 1."""
        phi, n = self.serial_correlation, len(u) - 2
        for series in (W, u.reshape(-1, 1)):
            autoregress(series, series.shape[1], phi, math.sqrt(1 - phi**2))
        if self.fractional is None:
            autoregress(W, persistent, 1 - (self.local_to_unity or 0) / n, 1.0)
        else:
            W[:, :persistent] = integrate_fractionally(W[:, :persistent], self.fractional)
        return W[:-1], u[1:]


class SizedDesign(PersistentDesign):
    """A design whose stationary regressors fill it up to p."""

    p_over_n: Annotated[Real, Field(gt=0, le=1e6)] = 2.0
    """The number of all regressors, as a multiple of n."""

    def width(self, n: int, p_x: int) -> int:
        return math.floor(self.p_over_n * n + 0.5)
