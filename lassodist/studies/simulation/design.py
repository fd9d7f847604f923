"""What every design provides."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lassodist.estimators.base import Columns
from lassodist.estimators.entry import Entry
from lassodist.estimators.plugin import Plugin
from lassodist.seam import Floats

CATEGORIES = ("active_beta", "inactive_beta", "active_gamma", "inactive_gamma", "cointegrated")
ACTIVE_BETA, ACTIVE_GAMMA, COINTEGRATED = 0, 2, 4


class Draw(NamedTuple):
    """n + 1 pairs, the last of which is forecast. Row t of W predicts y[t]."""

    W: Floats
    y: Floats
    theta: Floats
    category: NDArray[np.intp]  # each column's place in CATEGORIES
    relevant: Columns  # the oracle's columns


def categorise(theta: Floats, persistent: int) -> NDArray[np.intp]:
    """The first `persistent` coefficients are β, the others γ."""
    return np.where(np.arange(len(theta)) < persistent, ACTIVE_BETA, ACTIVE_GAMMA) + (theta == 0)


@lru_cache(maxsize=64)
def numbered(**counts: int) -> tuple[str, ...]:
    return tuple(f"{stem}{k + 1}" for stem, count in counts.items() for k in range(count))


class Design(Entry):
    predictor_sets: ClassVar[tuple[str, ...]] = ("all",)
    categories: ClassVar[tuple[str, ...]] = CATEGORIES[:COINTEGRATED]

    @abstractmethod
    def draw(self, rng: np.random.Generator, n: int, p_x: int, predictors: str) -> Draw: ...

    def width(self, n: int, p_x: int) -> int:
        """The number of regressors under `all`, as far as it is known before a draw."""
        return p_x

    def regressors(self, p: int, p_x: int, predictors: str) -> Sequence[str]:
        return numbered(X=p)

    def objections(self, n: int, p_x: int) -> Iterator[str]:
        """Why the design does not exist at this size."""
        yield from ()


class PythonDesign(Plugin, Design):
    """`draw(rng, n, p_x)` returns `(X, y, theta)` with n + 1 rows; the last is forecast."""

    def draw(self, rng: np.random.Generator, n: int, p_x: int, predictors: str) -> Draw:
        drawn = self.call(rng, n, p_x)
        if not (isinstance(drawn, tuple) and len(drawn) == 3):
            raise TypeError(f"{self.callable} must return (X, y, theta)")
        p = np.size(drawn[2])
        W, y = self.checked("X", drawn[0], (n + 1, p)), self.checked("y", drawn[1], (n + 1,))
        theta = self.checked("theta", drawn[2], (p,))
        return Draw(W, y, theta, categorise(theta, p_x), np.flatnonzero(theta))
