"""Which series a backtest's estimators selected."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.analysis.cubes import finished, label_dims, reduce_cells
from lassodist.analysis.health import unpenalised
from lassodist.analysis.labels import BLANK, arrange, constant_dims, flatten
from lassodist.analysis.results import Results
from lassodist.analysis.table import Entry, Table, titled
from lassodist.errors import InputError
from lassodist.inputs.codes import apply_code
from lassodist.inputs.panel import Panel

_LAGGED = re.compile(r"(.+)\.L(\d+)", re.DOTALL)
_MOST_SHOWN = 10
_NO_COEFFICIENTS = "These results hold no finished fit with coefficients."


def split_regressor(regressor: str, panel: Panel) -> tuple[str, int]:
    """The series (or factor) behind a regressor, and its lag."""
    lagged = None if regressor in panel.names else _LAGGED.fullmatch(regressor)
    return (lagged[1], int(lagged[2])) if lagged else (regressor, 0)


def deviations(panel: Panel, codes: Mapping[str, int]) -> pd.Series:
    """Each series' sample standard deviation, under its code if `codes` has one."""
    columns = zip(panel.names, panel.values.T, strict=True)
    return pd.DataFrame({name: apply_code(x, codes.get(name, 1)) for name, x in columns}).std()


def require_codes(results: Results) -> None:
    if not results.panel.codes:
        raise InputError("The data of this backtest has no transformation codes.")


def selections(results: Results) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """For each model with coefficients, its labels and its dates by series: 1 where selected.

    A series is selected if any of its lags is. NaN means that it was not offered on that date.
    """
    coef = finished(results.cube[["coef", "state"]])["coef"]
    series = [split_regressor(name, results.panel)[0] for name in coef["regressor"].to_numpy()]
    models = arrange(results.health[label_dims(results.cube)], ["scheme", "estimator"])
    once, found = unpenalised(results.health), {}
    for labels in models.to_dict("records"):
        size = pd.DataFrame(abs(coef.sel(labels)).transpose("regressor", "date").to_pandas())
        selected = size.mask(size > 0, 1.0).groupby(np.array(series)).max().dropna(how="all").T
        model = {str(dim): label for dim, label in labels.items()}
        model |= {"scheme": BLANK} if model["estimator"] in once else {}
        if not selected.empty:
            found[tuple(model.values())] = model, selected
    if not found:
        raise InputError(_NO_COEFFICIENTS)
    return list(found.values())


def most_selected(results: Results) -> Table:
    """The series selected on most dates, for each method of one cell."""
    models = selections(results)
    labels = pd.DataFrame([labels for labels, _ in models])
    fixed = constant_dims(labels, [dim for dim in labels.columns if dim != "estimator"])
    columns, blocks = [], []
    for model, selected in models:
        method = [model[dim] for dim in ("scheme", "estimator") if dim not in fixed]
        blocks.append(_ranking(results, model, selected))
        columns += [(*method, name) for name in blocks[-1].columns]
    rows = pd.concat(blocks, axis=1).itertuples(index=False, name=None)
    entries = [[Entry(_whole(value), ".0f") for value in row] for row in rows]
    if not entries:
        raise InputError("No series was selected on any date.")
    notes = [
        "dates: on how many the series was selected, at any lag.",
        "s.d. rank: among the series offered, over the whole sample; 1 is the largest.",
    ]
    ranks = [(rank + 1,) for rank in range(len(entries))]
    title = titled("Most often selected", results.scope | fixed)
    return Table(title, ["rank"], ranks, columns, entries, notes)


def active_counts(results: Results, by: str) -> pd.DataFrame:
    """Metric rows of the mean number of active regressors, in all and by `code` or `lag`."""
    if by == "code":
        require_codes(results)
    dims, frames = label_dims(results.cube), []
    for period, cube in results.samples().items():
        counts = reduce_cells(cube, ["coef"], _count_active)
        rows = flatten(counts, [*dims, "regressor"], counts["offered"]).assign(period=period)
        groups = rows["regressor"].map(_grouping(results.panel, by))
        frames += [rows.assign(**{by: "all"}), rows.assign(**{by: groups})]
    keys = ["period", "target", "horizon", "predictors", by, "window", "transform"]
    keys = [*keys[0 if len(results.spans) > 1 else 1 :], "estimator", "scheme", "metric"]
    rows = pd.concat(frames).assign(metric="n_active")
    if rows.empty:
        raise InputError(_NO_COEFFICIENTS)
    totals = rows.groupby(keys, sort=False).agg(value=("value", "sum"), count=("count", "max"))
    return totals.reset_index().assign(se=np.nan)


def _whole(value: float | str) -> float | str:
    """pandas makes floats of the integers in a column with a gap, and CSV would show it."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _count_active(values: xr.Dataset) -> xr.Dataset:
    offered = values["coef"].notnull()
    fits = offered.any("regressor").sum("date")
    share = (abs(values["coef"]) > 0).sum("date") / fits.where(fits > 0)
    return xr.Dataset({"value": share, "count": fits, "offered": offered.any("date")})


def _grouping(panel: Panel, by: str) -> Callable[[str], int | str]:
    def group(regressor: str) -> int | str:
        series, lag = split_regressor(regressor, panel)
        return lag if by == "lag" else panel.codes.get(series, "none")

    return group


def _ranking(results: Results, model: dict[str, Any], selected: pd.DataFrame) -> pd.DataFrame:
    panel, dates = results.panel, selected.sum().astype(int)
    top = dates[dates > 0].sort_values(ascending=False, kind="stable")[:_MOST_SHOWN]
    codes = dict(panel.codes) if model["transform"] == "st" else {}
    spread = deviations(panel, codes | {model["target"]: results.target_code(model["target"])})
    ranks = spread.reindex(selected.columns).rank(ascending=False, method="min")
    ranking = pd.DataFrame(
        {
            "series": top.index,
            "group": [panel.groups.get(name, BLANK) for name in top.index],
            "dates": top.to_numpy(),
            "s.d. rank": ranks[top.index].to_numpy(),
        }
    )
    return ranking if panel.groups else ranking.drop(columns="group")
