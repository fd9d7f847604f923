"""The estimators that minimise (1/n)·‖y − α − Wθ‖² + λ·‖Hθ‖₁. They differ in H."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from lassodist.estimators.base import Columns, Estimate, Estimator, Sample, Stage
from lassodist.estimators.entry import Several
from lassodist.estimators.ols import refit
from lassodist.estimators.schemes import Scheme
from lassodist.seam import Floats
from lassodist.solver.lasso import Paths, Problem


def _solve(sample: Sample, paths: Paths, columns: Columns | slice, scheme: Scheme) -> Estimate:
    choice = scheme.choose(paths)
    solution = paths.solve(choice.penalty)
    coef = np.zeros(sample.X.shape[1])
    coef[columns] = solution.coef
    stage = Stage(paths, columns, *choice, solution.kkt)
    return Estimate.linear(sample, solution.intercept, coef, stage)


class Lasso(Estimator):
    penalised: ClassVar[bool] = True
    unpenalised: Several[Annotated[str, Field(coerce_numbers_to_str=True)]] = Field(default=[])
    """Regressors that carry no penalty, wherever they are offered."""

    def least_rows(self, scheme: Scheme) -> int:
        return scheme.least_rows()

    def _on_all_columns(self, sample: Sample, scheme: Scheme, standardise: bool) -> Estimate:
        paths = sample.paths(scheme.split(len(sample.y)), standardise, self.unpenalised)
        return _solve(sample, paths, slice(None), scheme)


class Plasso(Lasso):
    """The plain LASSO: H = I."""

    kind: Literal["plasso"]

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        return self._on_all_columns(sample, scheme, standardise=False)


class Slasso(Lasso):
    """The standardised LASSO: H holds each column's standard deviation on the fitted rows."""

    kind: Literal["slasso"]

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        return self._on_all_columns(sample, scheme, standardise=True)


def _selected(estimate: Estimate) -> Columns:
    assert estimate.coef is not None
    return np.flatnonzero(estimate.coef)


class PostLasso(Lasso):
    """Least squares on the columns that Slasso selects."""

    kind: Literal["post_lasso"]

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        first = self._on_all_columns(sample, scheme, standardise=True)
        return Estimate.linear(sample, *refit(sample, _selected(first)), first.stage)


class Alasso(Lasso):
    """The adaptive LASSO (Zou, 2006) on Slasso's selection: H holds 1/|Slasso's coefficient|."""

    kind: Literal["alasso"]

    def least_rows(self, scheme: Scheme) -> int:
        return max(scheme.least_rows(), scheme.for_first_stage().least_rows())

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        first = self._on_all_columns(sample, scheme.for_first_stage(), standardise=True)
        assert first.coef is not None
        return self._adapt(sample, scheme, first.coef)

    def _adapt(self, sample: Sample, scheme: Scheme, initial: Floats) -> Estimate:
        columns = np.flatnonzero(initial)
        factors = sample.penalised(self.unpenalised)[columns] / np.abs(initial[columns])
        problem = Problem(sample.X[:, columns], sample.y, scheme.split(len(sample.y)))
        return _solve(sample, Paths(problem, factors, standardise=False), columns, scheme)


class TwinAlasso(Alasso):
    """The twin adaptive LASSO (Lee, Shi and Gao, 2022): a second round on Alasso's selection,
    where H holds 1/|least-squares coefficient|."""

    kind: Literal["talasso"]  # type: ignore[assignment]

    def estimate(self, sample: Sample, scheme: Scheme) -> Estimate:
        first = super().estimate(sample, scheme.for_first_stage())
        return self._adapt(sample, scheme, refit(sample, _selected(first))[1])


LASSOS = (Plasso, Slasso, Alasso, TwinAlasso, PostLasso)
