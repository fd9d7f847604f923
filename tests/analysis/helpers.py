"""Cubes of random numbers in the layout of real ones."""

import csv
import io

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.analysis.metrics import choose_metrics
from lassodist.analysis.pivot import Style
from lassodist.analysis.results import Results
from lassodist.analysis.rows import metric_rows
from lassodist.analysis.tables import make_table
from lassodist.inputs.panel import Panel
from lassodist.seam import State, Submission

AWKWARD = ("S&P 500", "b/m", "a_b", "<script>alert(1)</script>", "=1+1", r"$\frac$ 5% #{~^")
CATEGORIES = ["active_beta", "cointegrated", "inactive_beta"]


def simulation(replications=40, estimators=("oracle", "plasso", "slasso")):
    """p_x is 0.5n or n, so two pairs are unplanned. The first estimator is the oracle."""
    labels = {
        "dgp": ["dgp1", "dgp2"],
        "n": [120, 240],
        "p_x": [60, 120, 240],
        "predictors": ["all"],
        "estimator": list(estimators),
        "scheme": ["calibrated", "cv"],
        "replication": range(replications),
    }
    draw = _drawer(labels)
    state = xr.full_like(draw(), State.DONE, dtype="int8")
    state = state.where((state.p_x == state.n) | (state.p_x == state.n / 2), State.UNPLANNED)
    oracle = state.estimator == estimators[0]
    values = xr.Dataset(
        {
            "error": draw() * xr.where(oracle, 0.3, 1),
            "coef_l1": abs(draw()),
            "coef_l2": abs(draw()),
            "selected_share": (draw(category=CATEGORIES) % 1),
            "squared_error": draw(category=CATEGORIES) ** 2,
            "penalty": abs(draw()).where(~oracle),
            "deviation_bound": abs(draw()).where(~oracle),
            "n_active": abs(10 * draw()).round(),
            "at_grid_edge": (0 * draw()).where(~oracle & (state.scheme == "cv")),
            "kkt": abs(1e-12 * draw()).where(~oracle),
        }
    )
    for name in ("selected_share", "squared_error"):
        values[name] = values[name].where(values.category != "cointegrated")
    return _cube("simulation", _repeat(values, oracle, scheme=0), state)


def spectrum():
    draw = _drawer(
        {"process": ["iid", "unit_root"], "n": [500], "s": [4, 8, 16], "replication": range(20)}
    )
    names = ("min_diagonal", "min_eigenvalue", "mean_diagonal")
    values = xr.Dataset({name: np.exp(draw()) for name in names})
    return _cube("spectrum", values, xr.full_like(draw(), State.DONE, dtype="int8"))


def panel(names=("A", "B", "C"), freq="M"):
    """The target Y, then series whose scales rise tenfold and whose codes go 1, 2, 5, 1, …"""
    periods = pd.period_range("1990-01", "2001-12", freq=freq)
    walks = 50 + np.random.default_rng(1).normal(size=(len(periods), len(names) + 1))
    return Panel(
        periods,
        ("Y", *names),
        walks * 10.0 ** np.arange(len(names) + 1),
        {"Y": 2} | {name: (1, 2, 5)[i % 3] for i, name in enumerate(names)},
        {name: f"group {name}" for name in names},
    )


def backtest(names=("A", "B", "C"), freq="M"):
    """Forecasts from 1998 to the first period of 2002, which is past the data's end."""
    labels = {
        "target": ["Y"],
        "horizon": [1, 3],
        "window": [60],
        "transform": ["nt", "st"],
        "predictors": ["base"],
        "estimator": ["ar", "plasso", "slasso"],
        "scheme": ["cv"],
        "date": pd.period_range("1998-01", "2002-01", freq=freq).to_timestamp(),
    }
    draw = _drawer(labels)
    state = xr.full_like(draw(), State.DONE, dtype="int8")
    ar = state.estimator == "ar"
    coef = draw(regressor=sorted([*names, *(f"{name}.L1" for name in names), "F1"]))
    values = xr.Dataset(
        {
            "forecast": draw(),
            "actual": 0 * draw() + np.sin(state.date.dt.month).where(state.date.dt.year < 2002),
            "coef": coef.where(abs(coef) > 1, 0).where(~ar),
            "penalty": abs(draw()).where(~ar),
            "n_active": abs(10 * draw()).round(),
            "at_grid_edge": (0 * draw()).where(~ar),
            "kkt": abs(1e-12 * draw()).where(~ar),
        }
    )
    values = _repeat(values, ar, transform=0)
    cube = _cube("forecast", values.assign(error=values.forecast - values.actual), state)
    return Results(cube, [Submission({"kind": "forecast"}, panel(names, freq).to_bytes())])


def rows(results, *metrics):
    return metric_rows(results, choose_metrics(results.kind, metrics))


def table(results, name="metrics", metrics=(), **style):
    return make_table(results, name, metrics, Style(**style), lambda notice: None)


def entry(table, row, column):
    return table.entries[table.rows.index(row)][table.columns.index(column)]


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


def _drawer(labels):
    rng = np.random.default_rng(0)

    def draw(**extra):
        coords = {dim: list(values) for dim, values in (labels | extra).items()}
        return xr.DataArray(rng.normal(size=[len(x) for x in coords.values()]), coords)

    return draw


def _repeat(values, where, **first):
    return values.where(~where, values.isel(first, drop=True))


def _cube(kind, values, state):
    cube = values.where(state == State.DONE).assign(state=state)
    return cube.transpose(*state.dims, ...).assign_attrs(kind=kind)
