"""What simulations and backtests share: several methods applied to one unit's sample."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from pydantic import AliasChoices

from lassodist.estimators.base import Estimate, Estimator, Sample
from lassodist.estimators.entry import Entry
from lassodist.estimators.schemes import Scheme
from lassodist.seam import Axis, Block, Detail, Floats, Layout, Method, Variable
from lassodist.solver.folds import Fold
from lassodist.solver.memory import Shape

METHOD_AXES = (Axis("estimator", str), Axis("scheme", str))
ESTIMATORS_KEY = AliasChoices("estimators", "methods")
FIT_VARIABLES = (
    Variable("penalty", "λ, twice glmnet's lambda"),
    Variable("n_active", "the number of non-zero coefficients"),
    Variable("at_grid_edge", "1 where the scheme chose the last point of its grid"),
    Variable("kkt", "the largest violation of the optimality conditions"),
)

Rule = tuple[Estimator, Scheme]


def methods_of(estimators: Sequence[Entry], schemes: Sequence[Entry]) -> tuple[Method, ...]:
    return tuple((estimator.name, scheme.name) for estimator in estimators for scheme in schemes)


def blank_results(layout: Layout, block: Block, extra: int) -> dict[str, Floats]:
    shape = (len(block.methods), len(block.units))
    return {v.name: np.full((*shape, extra) if v.by else shape, np.nan) for v in layout.variables}


def estimate_all(sample: Sample, rules: Sequence[Rule]) -> Iterator[Estimate]:
    """Each rule's estimate. An estimator without a penalty runs once for all its schemes."""
    done: dict[tuple[str, str | None], Estimate] = {}
    for estimator, scheme in rules:
        key = (estimator.name, scheme.name if estimator.penalised else None)
        if key not in done:
            done[key] = estimator.estimate(sample, scheme)
        yield done[key]


def record_fit(results: Mapping[str, Floats], at: tuple[int, int], estimate: Estimate) -> None:
    results["n_active"][at] = estimate.n_active
    if stage := estimate.stage:
        results["penalty"][at], results["kkt"][at] = stage.penalty, stage.kkt
        if stage.at_grid_edge is not None:
            results["at_grid_edge"][at] = stage.at_grid_edge


def explain_fit(sample: Sample, estimator: Estimator, scheme: Scheme) -> Detail:
    data = (sample.regressors, sample.X, sample.y, sample.x_new)
    stage = estimator.estimate(sample, scheme).stage if estimator.penalised else None
    if stage is None:
        return Detail(*data, math.nan)
    curve = scheme.curve(stage.paths)
    path = np.zeros((len(curve.penalties), len(sample.x_new)))
    path[:, stage.columns] = [stage.paths.solve(penalty).coef for penalty in curve.penalties]
    return Detail(*data, stage.penalty, curve.penalties, path, curve.values, curve.name)


def unit_bytes(n: int, p: int, schemes: Sequence[object]) -> int:
    """A bound on the memory of one unit: a few copies of X, and the kernel's arrays."""
    count = max(getattr(scheme, "folds", 10) for scheme in schemes)
    return 3 * 8 * n * p + Shape(n, p, (Fold(0, 0, 0, n // count + 1),) * count).bytes
