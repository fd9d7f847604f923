"""The `calibrated` scheme: a pilot's penalty, carried to other sizes at the theory's rate."""

import math
from typing import Annotated, Literal

from pydantic import Field

from lassodist.estimators.base import Estimator
from lassodist.estimators.entry import Entry, Whole
from lassodist.estimators.lasso import Plasso


class Calibrated(Entry):
    """The median `cv` choice in a small pilot study, scaled to each cell's n and p."""

    kind: Literal["calibrated"]
    pilot_n: Annotated[Whole, Field(ge=10, le=100_000)] = 120
    """The pilot's sample size."""
    pilot_p_x: Annotated[Whole, Field(ge=2, le=100_000)] = 60
    """The pilot's p_x."""
    pilot_replications: Annotated[Whole, Field(ge=1, le=100_000)] = 100
    """The number of `cv` choices that the median is taken over."""

    def rate(self, estimator: Estimator, n: int, p: int) -> float:
        """The order of the penalty. The paper's printed formula for Slasso squares n^(−1/2) too,
        against both its theorem and its tables."""
        if isinstance(estimator, Plasso):
            return math.log(p) ** 1.5
        return math.log(p) ** 2 / math.sqrt(n)
