"""Predictor sets: which series, lags and factors a regression is offered."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from lassodist.estimators.entry import Entry, Whole

Lags = Annotated[Whole, Field(ge=1, le=1000)]
Factors = Annotated[Whole, Field(ge=0, le=1000)]


class PredictorSet(Entry):
    """The other series, as they stand at the origin."""

    kind: Literal["base"]
    lags: Lags = 1
    """How many values of each series: 2 means the origin's and the one before."""
    factors: Factors = 0
    """The number of principal components added."""
    own_lags: bool = False
    """Whether the target is among the series."""

    def series(self, pool: Sequence[str], target: str) -> list[str]:
        return [name for name in pool if name != target] + [target] * self.own_lags

    def regressors(self, pool: Sequence[str], target: str) -> list[str]:
        stems = self.series(pool, target) + [f"F{k + 1}" for k in range(self.factors)]
        return [f"{stem}.L{lag}" if lag else stem for lag in range(self.lags) for stem in stems]


class Augmented(PredictorSet):
    """The other series, the target and four principal components, each at lags 0 to 3."""

    kind: Literal["augmented"]  # type: ignore[assignment]
    lags: Lags = 4
    """How many values of each series: 2 means the origin's and the one before."""
    factors: Factors = 4
    """The number of principal components added."""
    own_lags: bool = True
    """Whether the target is among the series."""
