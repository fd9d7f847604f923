"""The metrics. Each is a score for every unit, and a way to reduce the scores to one number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from lassodist.errors import InputError, suggestion


@dataclass(frozen=True)
class Metric:
    name: str
    title: str
    variables: tuple[str, ...]
    score: Callable[..., xr.DataArray] = lambda values: values
    # "root" is the root of the mean; "each" leaves a value for every date.
    reduction: Literal["mean", "root", "max", "each"] = "mean"
    is_loss: bool = False
    digits: str = ".3f"

    def scores(self, values: xr.Dataset) -> xr.DataArray:
        return self.score(*(values[name] for name in self.variables))


def _square(values: xr.DataArray) -> xr.DataArray:
    return values**2


def _percent(share: xr.DataArray) -> xr.DataArray:
    return 100 * share


def _selected(coef: xr.DataArray) -> xr.DataArray:
    return 100 * abs(np.sign(coef))  # type: ignore[return-value]  # the sign of NaN is NaN


def _clears(penalty: xr.DataArray, bound: xr.DataArray) -> xr.DataArray:
    return (100.0 * (penalty >= bound)).where(penalty.notnull() & bound.notnull())


_PREDICTION = (
    Metric("rmspe", "RMSPE", ("error",), _square, "root", is_loss=True),
    Metric("mape", "MAPE", ("error",), abs, is_loss=True),
)
_FIT = (
    Metric("penalty", "Mean penalty", ("penalty",), digits="#.3g"),
    Metric("n_active", "Active regressors", ("n_active",), digits=".2f"),
    Metric("grid_edge_pct", "At the grid's edge (%)", ("at_grid_edge",), _percent, digits=".1f"),
    Metric("max_kkt", "Largest KKT residual", ("kkt",), reduction="max", digits=".1e"),
)
_SIMULATION = (
    *_PREDICTION,
    Metric("coef_rmse", "Coefficient RMSE", ("coef_l2",), _square, "root", is_loss=True),
    Metric("coef_mae", "Coefficient MAE", ("coef_l1",), is_loss=True),
    Metric("selected_pct", "Selected (%)", ("selected_share",), _percent, digits=".2f"),
    Metric("category_rmse", "Category RMSE", ("squared_error",), reduction="root", is_loss=True),
    *_FIT,
    Metric(
        "bound_cleared_pct",
        "Penalty clears the deviation bound (%)",
        ("penalty", "deviation_bound"),
        _clears,
        digits=".1f",
    ),
)
_FORECAST = (
    *_PREDICTION,
    Metric("selected_pct", "Selected (%)", ("coef",), _selected, digits=".1f"),
    *_FIT,
    Metric("forecast", "Forecast", ("forecast",), reduction="each"),
    Metric("actual", "Actual", ("actual",), reduction="each"),
    Metric("error", "Error", ("error",), reduction="each"),
)
_SPECTRUM = (
    Metric("min_diagonal", "Least diagonal entry", ("min_diagonal",), digits="#.3g"),
    Metric("min_eigenvalue", "Least eigenvalue", ("min_eigenvalue",), digits="#.3g"),
    Metric("mean_diagonal", "Mean diagonal entry", ("mean_diagonal",), digits="#.3g"),
)
METRICS = {
    kind: {metric.name: metric for metric in metrics}
    for kind, metrics in [
        ("simulation", _SIMULATION),
        ("forecast", _FORECAST),
        ("spectrum", _SPECTRUM),
    ]
}
_DEFAULTS = {
    "simulation": ("rmspe", "coef_rmse"),
    "forecast": ("rmspe",),
    "spectrum": ("min_diagonal", "min_eigenvalue"),
}


def choose_metrics(kind: str, names: Sequence[str] = ()) -> list[Metric]:
    """The metrics named, once each and in that order; the kind's usual ones if none is."""
    known = METRICS[kind]
    wanted = dict.fromkeys(name.strip().lower() for name in names or _DEFAULTS[kind])
    for name in wanted:
        if name not in known:
            raise InputError(
                f"A {kind} study has no metric '{name}'.{suggestion(name, known)}"
                f" Its metrics are {', '.join(known)}."
            )
    return [known[name] for name in wanted]


def variables_of(metrics: Sequence[Metric]) -> list[str]:
    return [name for metric in metrics for name in metric.variables]
