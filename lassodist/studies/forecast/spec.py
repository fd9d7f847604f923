"""The spec of a backtest."""

import re
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, PlainValidator

from lassodist.estimators.base import Estimator
from lassodist.estimators.entry import OneOrMore, Whole, axis_of
from lassodist.estimators.lasso import LASSOS
from lassodist.estimators.plugin import PythonEstimator
from lassodist.estimators.schemes import CV_DEFAULT, SCHEMES, Scheme
from lassodist.estimators.univariate import Autoregression, RandomWalk
from lassodist.inputs.data import DataSpec
from lassodist.inputs.model import Model
from lassodist.inputs.periods import PeriodText
from lassodist.studies.forecast.predictors import Augmented, PredictorSet
from lassodist.studies.forecast.window import EXPANDING
from lassodist.studies.regression import ESTIMATORS_KEY
from lassodist.studies.spec import StudySpec

if TYPE_CHECKING:
    PredictorSets = list[PredictorSet]
    Estimators = list[Estimator]
    Schemes = list[Scheme]
else:
    PredictorSets = axis_of(PredictorSet, Augmented, default_kind="base")
    Estimators = axis_of(
        RandomWalk,
        Autoregression,
        *LASSOS,
        PythonEstimator,
        refused={"oracle": "the true model is known only in a simulation, not in a backtest"},
    )
    Schemes = axis_of(
        *SCHEMES, refused={"calibrated": "it needs a pilot simulation, which a backtest lacks"}
    )

_LONGEST = 1_000_000


def _length(value: Any) -> int | str:
    if isinstance(value, str) and value.lower() == EXPANDING:
        return EXPANDING
    if type(value) in (int, str) and re.fullmatch(r"[1-9][0-9]{0,5}", str(value)):
        return int(value)
    raise ValueError(f"expected a number of periods below {_LONGEST:,}, or '{EXPANDING}'")


def _codes(value: Any) -> int | dict[str, int]:
    codes = value.values() if isinstance(value, dict) else [value]
    if all(type(code) is int and 1 <= code <= 7 for code in codes):
        return value
    raise ValueError(
        "expected a code (1 x, 2 Δx, 3 Δ²x, 4 ln x, 5 Δln x, 6 Δ²ln x, 7 the change in growth), "
        "or a mapping of target to code"
    )


Length = Annotated[Any, PlainValidator(_length, json_schema_input_type=int | Literal["expanding"])]
Codes = Annotated[Any, PlainValidator(_codes, json_schema_input_type=int | dict[str, int])]
Cell = tuple[str, int, int | str, str, str]


class Span(Model):
    start: PeriodText
    """The first date forecast."""
    end: PeriodText | None = None
    """The last date forecast: by default the data's last, and up to a horizon beyond it."""


class ForecastSpec(StudySpec):
    """A rolling-window backtest."""

    stand_ins = StudySpec.stand_ins | {
        "estimators": "rwwd",
        "methods": "rwwd",
        "target_transform": 1,
        "transforms": "nt",
        "window_anchor": "origin",
        "windows": EXPANDING,
    }

    kind: Literal["forecast"]
    data: DataSpec = DataSpec()
    """The table of series, and how to read it."""
    targets: OneOrMore[Annotated[str, Field(coerce_numbers_to_str=True)]]
    """The series to forecast."""
    target_transform: Codes = 1
    """A transformation code for the targets, or a mapping of target to code. 5 gives growth."""
    test: Span
    """The dates to forecast."""
    horizons: OneOrMore[Annotated[Whole, Field(ge=1, lt=_LONGEST)]] = Field(default=[1])
    """Periods from the origin to the date forecast."""
    windows: OneOrMore[Length]
    """Window lengths in periods, or `expanding`."""
    window_anchor: Literal["origin", "target"] = "origin"
    """Whether a window's length is counted back from the origin or from the date forecast."""
    transforms: OneOrMore[Literal["nt", "st"]] = Field(default=["nt"])
    """`nt` takes the predictors as they are; `st` applies each one's code."""
    predictors: PredictorSets = Field(default=[PredictorSet(name="base", kind="base")])
    """The sets of regressors offered."""
    estimators: Estimators = Field(validation_alias=ESTIMATORS_KEY)
    """Also accepted as `methods`."""
    schemes: Schemes = Field(default=[CV_DEFAULT])
    """The ways to choose the penalty."""

    def cells(self) -> list[Cell]:
        sets = [entry.name for entry in self.predictors]
        cells = product(self.targets, self.horizons, self.windows, self.transforms, sets)
        return list(dict.fromkeys(cells))


class ResolvedSpec(ForecastSpec):
    """As the store keeps it: names and dates as the data spells them, and each target's code."""

    series_kept: list[str]  # those that serve as predictors
