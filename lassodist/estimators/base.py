"""What every estimator takes and gives."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lassodist.estimators.entry import Entry
from lassodist.estimators.schemes import Scheme
from lassodist.seam import Floats
from lassodist.solver.folds import Folds
from lassodist.solver.lasso import Paths, Problem

Columns = NDArray[np.intp]


@dataclass
class Sample:
    """One unit's training pairs. It keeps their paths, so that methods share the work."""

    X: Floats
    y: Floats
    x_new: Floats
    regressors: Sequence[str]
    relevant: Columns | None = None  # in a simulation, what the oracle is told
    history: Floats | None = None  # in a backtest, the target over the window
    horizon: int = 1
    _problems: dict[Folds, Problem] = field(default_factory=dict, repr=False)
    _paths: dict[tuple[object, ...], Paths] = field(default_factory=dict, repr=False)

    def paths(self, folds: Folds, standardise: bool, unpenalised: Sequence[str]) -> Paths:
        key = (folds, standardise, *unpenalised)
        if key not in self._paths:
            if folds not in self._problems:
                self._problems[folds] = Problem(self.X, self.y, folds)
            factors = self.penalised(unpenalised)
            self._paths[key] = Paths(self._problems[folds], factors, standardise)
        return self._paths[key]

    def penalised(self, unpenalised: Sequence[str]) -> Floats:
        """1 for each column, but 0 for those named."""
        if not unpenalised:
            return np.ones(self.X.shape[1])
        return np.array([name not in unpenalised for name in self.regressors], np.float64)


class Stage(NamedTuple):
    """The LASSO fit that chose an estimator's columns."""

    paths: Paths
    columns: Columns | slice  # those of the sample that `paths` is over
    penalty: float
    at_grid_edge: bool | None
    kkt: float


class Estimate(NamedTuple):
    forecast: float
    intercept: float = math.nan
    coef: Floats | None = None  # None if the sample's regressors were not offered
    stage: Stage | None = None
    n_active: float = math.nan

    @classmethod
    def linear(
        cls, sample: Sample, intercept: float, coef: Floats, stage: Stage | None = None
    ) -> "Estimate":
        forecast = intercept + float((sample.x_new * coef).sum())
        return cls(forecast, intercept, coef, stage, int(np.count_nonzero(coef)))


class Estimator(Entry):
    penalised: ClassVar[bool] = False  # if not, every scheme gives the same estimate

    @abstractmethod
    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate: ...

    def least_rows(self, scheme: Scheme) -> int:
        return 2
