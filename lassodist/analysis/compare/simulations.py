"""Paired differences in a simulation, whose estimators all see the same draws."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from lassodist.analysis.compare.baseline import Baseline
from lassodist.analysis.cubes import label_dims, planned, reduce_cells
from lassodist.analysis.labels import BLANK, arrange, flatten
from lassodist.analysis.metrics import Metric
from lassodist.analysis.results import Results
from lassodist.analysis.summary import linearize, mean_and_error
from lassodist.errors import InputError

FORMATS = {"p": ".3f", "count": ".0f"}
NOTES = (
    "difference: value less baseline, on the replications that both have finished.",
    "se: its paired Monte Carlo standard error. p: two-sided, from Student's t.",
)
_FIGURES = ["value", "baseline", "difference", "se", "p", "count"]
_UNIT = "replication"


def simulation_rows(
    results: Results, baseline: Baseline, metrics: Sequence[Metric]
) -> pd.DataFrame:
    """A row for each planned combination of labels and metric, but the baseline's own."""
    frames = [_rows(results.cube, baseline, metric) for metric in metrics]
    dims = label_dims(results.cube) + ["category"] * any("category" in frame for frame in frames)
    filled = [f.reindex(columns=[*dims, "metric", *_FIGURES], fill_value=BLANK) for f in frames]
    frame = pd.concat(filled, ignore_index=True)
    return arrange(frame[~baseline.is_in(frame)], dims)


def _rows(cube: xr.Dataset, baseline: Baseline, metric: Metric) -> pd.DataFrame:
    if metric.reduction == "max":
        raise InputError(f"{metric.name} is no average, so it has no paired standard error.")
    paired = reduce_cells(cube, metric.variables, partial(_paired, baseline, metric))
    keep = planned(cube).any(_UNIT)
    if "category" in paired.dims:
        keep = keep & ((paired["count"] > 0) | (paired["count"].sum("category") == 0))
    frame = flatten(paired, [str(dim) for dim in paired["value"].dims], keep)
    return frame.assign(metric=metric.name, p=_p_values(frame))


def _paired(baseline: Baseline, metric: Metric, values: xr.Dataset) -> xr.Dataset:
    scores = metric.scores(values)
    other = baseline.pick(scores).broadcast_like(scores)
    both = scores.notnull() & other.notnull()
    value, own = linearize(metric, scores.where(both), _UNIT)
    reference, other = linearize(metric, other.where(both), _UNIT)
    return xr.Dataset(
        {
            "value": value,
            "baseline": reference,
            "difference": value - reference,
            "se": mean_and_error(own - other, _UNIT)[1],
            "count": both.sum(_UNIT),
        }
    )


def _p_values(frame: pd.DataFrame) -> np.ndarray:
    """Without variance, 1 if the results are identical, and otherwise none."""
    ratio = (frame["difference"] / frame["se"].where(frame["se"] > 0)).abs()
    identical = (frame["difference"] == 0) & (frame["se"] == 0)
    return np.where(identical, 1.0, 2 * stats.t.sf(ratio, frame["count"] - 1))
