"""Metrics as a data frame: a row for each planned combination of labels and metric."""

from collections.abc import Sequence

import pandas as pd
import xarray as xr

from lassodist.analysis.cubes import planned, unit_dim
from lassodist.analysis.health import unpenalised
from lassodist.analysis.labels import BLANK, arrange, flatten
from lassodist.analysis.metrics import Metric
from lassodist.analysis.results import Results
from lassodist.analysis.summary import estimates
from lassodist.seam import State

# The dimensions that say how a forecast was made, and not what was forecast.
MODEL_DIMS = ("predictors", "transform", "scheme", "estimator")
_EXTRA_DIMS = ("category", "regressor")


def metric_rows(results: Results, metrics: Sequence[Metric]) -> pd.DataFrame:
    """Columns: `period` if there are several, the dimensions, then metric, value, se and count."""
    frames = []
    for period, cube in results.samples().items():
        summary = estimates(cube, metrics)
        frames += [_rows(cube, summary, metric).assign(period=period) for metric in metrics]
    order = [*(["period"] if len(results.spans) > 1 else []), *results.cube["state"].dims]
    dims = [str(dim) for dim in (*order, *_EXTRA_DIMS) if any(dim in frame for frame in frames)]
    columns = [*dims, "metric", "value", "se", "count"]
    filled = [frame.reindex(columns=columns, fill_value=BLANK) for frame in frames]
    return arrange(pd.concat(filled, ignore_index=True), dims)


def keys_of(frame: pd.DataFrame) -> list[str]:
    """The columns that hold labels: those up to `metric`, or else those before `count`."""
    names = list(frame.columns)
    return names[: names.index("metric") + 1 if "metric" in names else names.index("count")]


def for_reading(results: Results, frame: pd.DataFrame, foldable: Sequence[str]) -> pd.DataFrame:
    """`without_repeats`, and with dates spelt as periods."""
    frame = without_repeats(results, frame, foldable)
    if "date" not in frame:
        return frame
    spelt = {date: results.period(date) for date in set(frame["date"]) - {BLANK}}
    return frame.assign(date=frame["date"].map(spelt | {BLANK: BLANK}))


def without_repeats(results: Results, frame: pd.DataFrame, foldable: Sequence[str]) -> pd.DataFrame:
    """Show once, under a blank label, what the dimensions in `foldable` merely repeat."""
    frame, foldable = frame.copy(), [dim for dim in foldable if dim in frame]
    dims = [dim for dim in ("scheme", "transform", "predictors") if dim in foldable]
    for estimator in unpenalised(results.health):
        for dim in dims:
            frame = _fold(frame, frame["estimator"] == estimator, dim)
    return _fold_actual(frame, [dim for dim in MODEL_DIMS if dim in foldable])


def _rows(cube: xr.Dataset, summary: xr.Dataset, metric: Metric) -> pd.DataFrame:
    name, unit = metric.name, unit_dim(cube)
    values = summary[[name, f"{name}_se", f"{name}_count"]]
    values = values.rename({name: "value", f"{name}_se": "se", f"{name}_count": "count"})
    keep = planned(cube) if metric.reduction == "each" else planned(cube).any(unit)
    if any(dim in values.dims for dim in _EXTRA_DIMS):
        # A category that a design lacks, or a regressor never offered, is no planned combination.
        keep = keep & ((values["count"] > 0) | ~(cube["state"] == State.DONE).any(unit))
    return flatten(values, [str(dim) for dim in values["value"].dims], keep).assign(metric=name)


def _fold(frame: pd.DataFrame, rows: pd.Series, dim: str) -> pd.DataFrame:
    """Blank out `dim` in these rows and keep one of each, if its labels change none of them."""
    others = [key for key in keys_of(frame) if key != dim]
    distinct = frame[rows].drop(columns=dim).drop_duplicates()
    if distinct.duplicated(others).any():
        return frame
    # One label alone cannot show that the others would give the same; of schemes that is known.
    if dim != "scheme" and not frame[rows].duplicated(others, keep=False).all():
        return frame
    frame.loc[rows, dim] = BLANK
    return frame.drop_duplicates(keys_of(frame))


def _fold_actual(frame: pd.DataFrame, dims: Sequence[str]) -> pd.DataFrame:
    if "metric" not in frame:
        return frame
    actual = frame["metric"] == "actual"
    frame.loc[actual, list(dims)] = BLANK
    known_first = frame.sort_values("count", ascending=False, kind="stable")
    return known_first.drop_duplicates(keys_of(frame)).sort_index()
