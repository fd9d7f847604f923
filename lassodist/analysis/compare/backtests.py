"""Each forecast of a backtest against the baseline's."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.analysis.compare.baseline import Baseline
from lassodist.analysis.compare.statistics import clark_west, confidence_set, diebold_mariano
from lassodist.analysis.cubes import finished, label_dims
from lassodist.analysis.labels import arrange
from lassodist.analysis.results import Results
from lassodist.seam import Floats

FORMATS = {
    "count": ".0f",
    "rmspe_ratio": ".3f",
    "r2_oos": ".3f",
    "dm": ".2f",
    "dm_p": ".3f",
    "cw": ".2f",
    "cw_p": ".3f",
    "mcs_p": ".3f",
    "note": "",
}
NOTES = (
    "dm: Diebold-Mariano, two-sided. cw: Clark-West, one-sided, for nested models.",
    "Positive statistics favour the row's estimator over the baseline.",
    "mcs_p: at 0.1 or more, in the 90% model confidence set of its target, horizon and window.",
)
# The forecasts that share these labels contend for one confidence set.
_CONTEST = ["target", "horizon", "window"]


def backtest_rows(results: Results, baseline: Baseline, lags: int | None) -> pd.DataFrame:
    """A row for each planned combination of labels, the baseline's own included."""
    dims, rows = label_dims(results.cube), []
    for period, cube in results.samples().items():
        errors = finished(cube[["error", "state"]])["error"]
        against = baseline.pick(errors).broadcast_like(errors)
        for _, models in results.health[dims].groupby(_CONTEST, sort=False):
            rows.append(_contest(models, errors, against, baseline, lags).assign(period=period))
    keys = [*(["period"] if len(results.spans) > 1 else []), *dims]
    return arrange(pd.concat(rows, ignore_index=True).reindex(columns=[*keys, *FORMATS]), keys)


def _contest(
    models: pd.DataFrame,
    errors: xr.DataArray,
    against: xr.DataArray,
    baseline: Baseline,
    lags: int | None,
) -> pd.DataFrame:
    labels, horizon = models.to_dict("records"), int(models["horizon"].iloc[0])
    own, other = (np.array([x.sel(at).to_numpy() for at in labels]) for x in (errors, against))
    figures = [
        _figures(b, e, horizon, lags, itself)
        for b, e, itself in zip(other, own, baseline.is_in(models), strict=True)
    ]
    return models.join(pd.DataFrame(figures, index=models.index)).assign(mcs_p=_membership(own))


def _figures(
    baseline: Floats, rival: Floats, horizon: int, lags: int | None, itself: bool
) -> dict[str, Any]:
    both = np.isfinite(baseline) & np.isfinite(rival)
    baseline, rival = baseline[both], rival[both]
    if not both.any():
        return {"count": 0, "note": "no date in common with the baseline"}
    ratio = (rival @ rival) / (baseline @ baseline) if baseline.any() else np.nan
    figures = {"count": len(rival), "rmspe_ratio": np.sqrt(ratio), "r2_oos": 1 - ratio}
    if itself:
        return figures | {"note": "baseline"}
    dm, cw = (test(baseline, rival, horizon, lags) for test in (diebold_mariano, clark_west))
    tests = {"dm": dm.statistic, "dm_p": dm.p_value, "cw": cw.statistic, "cw_p": cw.p_value}
    return figures | tests | {"note": dm.note or cw.note}


def _membership(errors: Floats) -> Floats:
    """Confidence-set p-values of the models with any errors, on the dates that all of them have."""
    scored = np.isfinite(errors).any(axis=1)
    common = np.isfinite(errors[scored]).all(axis=0)
    p_values = np.full(len(errors), np.nan)
    if scored.any():
        p_values[scored] = confidence_set(errors[scored][:, common].T)
    return p_values
