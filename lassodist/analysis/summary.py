"""Metrics of a cube, with their Monte Carlo standard errors."""

import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from lassodist.analysis.cubes import kind_of, reduce_cells, unit_dim
from lassodist.analysis.health import notices, survey
from lassodist.analysis.metrics import Metric, choose_metrics, variables_of
from lassodist.errors import InputError


def summarize(cube: xr.Dataset, metrics: str | Sequence[str] = ()) -> xr.Dataset:
    """Reduce a cube, or any selection from one, over its replications or dates.

    For each metric, such as "rmspe", the result holds `rmspe`, its Monte Carlo standard error
    `rmspe_se`, and `rmspe_count`, the number of units behind it. Only finished units count; a
    combination without any is NaN. A backtest is one sample, so its standard errors are NaN.

    Warns where a cell is incomplete, or a scheme often chose its grid's last point.
    """
    chosen = choose_metrics(kind_of(cube), [metrics] if isinstance(metrics, str) else metrics)
    if absent := [name for name in variables_of(chosen) if name not in cube]:
        raise InputError(f"These metrics need the variable '{absent[0]}', which the cube lacks.")
    if unit_dim(cube) not in cube.dims:
        cube = cube.expand_dims(unit_dim(cube))
    cube = cube.assign(state=cube["state"].compute())
    for notice in notices(survey(cube)):
        warnings.warn(notice, stacklevel=2)
    return estimates(cube, chosen)


def estimates(cube: xr.Dataset, metrics: Sequence[Metric]) -> xr.Dataset:
    """What `summarize` returns, without its checks and warnings."""
    reduce = partial(_estimate_all, metrics, unit_dim(cube))
    return reduce_cells(cube, variables_of(metrics), reduce).assign_attrs(kind=kind_of(cube))


def mean_and_error(scores: xr.DataArray, unit: str) -> tuple[xr.DataArray, xr.DataArray]:
    """The mean of independent scores and its standard error; NaN where there are too few."""
    count = scores.count(unit)
    mean = scores.sum(unit) / count.where(count > 0)
    variance = ((scores - mean) ** 2).sum(unit) / (count - 1).where(count > 1)
    return mean, (variance / count) ** 0.5


def linearize(metric: Metric, scores: xr.DataArray, unit: str) -> tuple[xr.DataArray, xr.DataArray]:
    """A metric's value, and scores whose mean has its standard error (the delta method)."""
    count = scores.count(unit)
    mean = scores.sum(unit) / count.where(count > 0)
    if metric.reduction != "root":
        return mean, scores
    root = mean**0.5
    # Where the root is 0 so is every score, and any divisor serves.
    return root, scores / (2 * root.where(root > 0, 1))


def _estimate_all(metrics: Sequence[Metric], unit: str, values: xr.Dataset) -> xr.Dataset:
    variables = {}
    for metric in metrics:
        scores = metric.scores(values).drop_attrs()
        value, se = _estimate(metric, scores, unit)
        variables[metric.name] = value.assign_attrs(long_name=metric.title)
        variables[f"{metric.name}_se"] = xr.full_like(value, np.nan) if se is None else se
        variables[f"{metric.name}_count"] = scores.count(() if metric.reduction == "each" else unit)
    return xr.Dataset(variables)


def _estimate(
    metric: Metric, scores: xr.DataArray, unit: str
) -> tuple[xr.DataArray, xr.DataArray | None]:
    if metric.reduction == "each":
        return scores, None
    if metric.reduction == "max":
        return scores.reduce(np.fmax.reduce, unit, initial=np.nan), None
    value, linear = linearize(metric, scores, unit)
    # A backtest's errors are serially dependent: the formula for independent draws would mislead.
    return value, mean_and_error(linear, unit)[1] if unit == "replication" else None
