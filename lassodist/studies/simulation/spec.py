"""The spec of a simulation."""

import math
import re
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, PlainValidator

from lassodist.estimators.base import Estimator
from lassodist.estimators.entry import OneOrMore, Real, Whole, axis_of
from lassodist.estimators.lasso import LASSOS
from lassodist.estimators.ols import Oracle
from lassodist.estimators.plugin import PythonEstimator
from lassodist.estimators.schemes import CV_DEFAULT, SCHEMES, Scheme
from lassodist.studies.regression import ESTIMATORS_KEY
from lassodist.studies.simulation.calibration import Calibrated
from lassodist.studies.simulation.cointegration import Cointegration
from lassodist.studies.simulation.design import Design, PythonDesign
from lassodist.studies.simulation.unit_roots import MixedRoots, PureUnitRoots
from lassodist.studies.spec import Count, Seed, StudySpec

if TYPE_CHECKING:
    Designs = list[Design]
    Estimators = list[Estimator]
    Schemes = list[Scheme | Calibrated]
else:
    Designs = axis_of(MixedRoots, PureUnitRoots, Cointegration, PythonDesign)
    Estimators = axis_of(Oracle, *LASSOS, PythonEstimator)
    Schemes = axis_of(*SCHEMES, Calibrated)

_MULTIPLE = re.compile(r"(\d{1,9}(?:\.\d{0,9})?|\.\d{1,9})?\s*\*?\s*n", re.IGNORECASE | re.ASCII)


def _count_or_multiple(value: Any) -> int | str:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,18}", value):
        value = int(value)
    if (type(value) is int and value > 0) or (
        isinstance(value, str) and _MULTIPLE.fullmatch(value)
    ):
        return value
    raise ValueError("expected a count, like 60, or a multiple of n, like 0.5n")


def count_at(p_x: int | str, n: int) -> int:
    match = _MULTIPLE.fullmatch(str(p_x))
    return math.floor(Fraction(match[1] or 1) * n + Fraction(1, 2)) if match else int(p_x)


Width = Annotated[Any, PlainValidator(_count_or_multiple, json_schema_input_type=int | str)]


class SimulationSpec(StudySpec):
    """A Monte Carlo study."""

    stand_ins = StudySpec.stand_ins | {
        "estimators": "oracle",
        "methods": "oracle",
        "selection_threshold": 0,
    }

    kind: Literal["simulation"]
    seed: Seed
    """With a replication's labels, it decides the random numbers."""
    replications: Count
    """The number of draws in each cell."""
    dgp: Designs
    """The designs."""
    n: OneOrMore[Annotated[Whole, Field(ge=2)]]
    """Sample sizes."""
    p_x: OneOrMore[Width]
    """Numbers of persistent regressors: counts, or multiples of n such as `0.5n`."""
    predictors: OneOrMore[Literal["all", "x", "xz"]] = Field(default=["all"])
    """The regressors offered. Only `coint` has `x` and `xz`."""
    estimators: Estimators = Field(validation_alias=ESTIMATORS_KEY)
    """Also accepted as `methods`."""
    schemes: Schemes = Field(default=[CV_DEFAULT])
    """The ways to choose the penalty."""
    selection_threshold: Annotated[Real, Field(ge=0)] = 0.0
    """A regressor counts as selected if its coefficient is larger than this in size."""

    def sizes(self) -> list[tuple[int, int]]:
        return list(dict.fromkeys((n, count_at(p_x, n)) for n in self.n for p_x in self.p_x))

    def cells(self) -> list[tuple[str, int, int, str]]:
        combinations = product(self.dgp, self.sizes(), dict.fromkeys(self.predictors))
        return [(design.name, *size, predictors) for design, size, predictors in combinations]
