"""A backtest over time: its errors, and the series it selected."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from lassodist.analysis.figures.canvas import COLOURS, GREY, date_axis, legend, literal, panels
from lassodist.analysis.labels import arrange, constant_dims
from lassodist.analysis.metrics import choose_metrics
from lassodist.analysis.results import Results
from lassodist.analysis.rows import keys_of, metric_rows, without_repeats
from lassodist.analysis.selected import selections
from lassodist.analysis.table import titled
from lassodist.errors import InputError
from lassodist.seam import Notify

_MOST_SERIES = 30
_SHADES = {"selected": COLOURS[0], "not selected": "#F4F4F4", "not offered or not computed": GREY}


def errors_over_time(results: Results, notify: Notify) -> Figure:
    results = results.narrow("errors", notify)
    frame = metric_rows(results, choose_metrics("forecast", ["error"]))
    if frame["value"].isna().all():
        raise InputError("There is no scored forecast to plot.")
    facets = ["transform", "scheme", "estimator"]
    fixed = constant_dims(frame, [key for key in keys_of(frame) if key not in ("date", "metric")])
    frame = without_repeats(results, frame, facets)
    groups = arrange(frame, [*facets, "date"]).groupby(facets, sort=False)
    title = titled("Forecast errors", fixed)
    figure, axes = panels(title, groups.ngroups, 2, size=(4.2, 2.0), share_y=True)
    for ax, (labels, rows) in zip(axes, groups, strict=True):
        ax.axhline(0, color=GREY, linewidth=0.8)
        marker = "." if len(rows) < 50 else ""
        ax.plot(rows["date"], rows["value"], color=COLOURS[0], linewidth=0.9, marker=marker)
        ax.set_title(_name(dict(zip(facets, labels, strict=True)), fixed))
        date_axis(ax)
    for ax in axes[::2]:
        ax.set_ylabel("Forecast − actual")
    return figure


def selection_over_time(results: Results, notify: Notify) -> Figure:
    results = results.narrow("selection", notify)
    models = selections(results)
    labels = pd.DataFrame([labels for labels, _ in models])
    fixed = constant_dims(labels, list(labels.columns))
    height = 0.8 + 0.14 * max(len(_most_often(selected)) for _, selected in models)
    title = titled("The series selected most often", fixed)
    figure, axes = panels(title, len(models), 2, size=(4.8, height))
    for ax, (model, selected) in zip(axes, models, strict=True):
        _heat_map(ax, selected, results.freq)
        ax.set_title(_name(model, fixed))
    legend(figure, [Patch(color=colour) for colour in _SHADES.values()], list(_SHADES))
    return figure


def _name(labels: dict[str, object], fixed: dict[str, object]) -> str:
    dims = [dim for dim in ("estimator", "scheme", "transform") if dim not in fixed]
    return literal(", ".join(str(labels[dim]) for dim in dims if labels[dim]))


def _most_often(selected: pd.DataFrame) -> pd.Index:
    dates = selected.sum()
    return dates[dates > 0].sort_values(ascending=False, kind="stable").index[:_MOST_SERIES]


def _heat_map(ax: Axes, selected: pd.DataFrame, freq: str) -> None:
    top = _most_often(selected)
    known = pd.DatetimeIndex(selected.index).to_period(freq)
    edges = pd.period_range(known[0], known[-1] + 1).to_timestamp()
    shades = ListedColormap([_SHADES["not selected"], _SHADES["selected"]]).with_extremes(bad=GREY)
    cells = selected[top].reindex(edges[:-1]).to_numpy().T
    if len(top):
        ax.pcolormesh(
            edges, range(len(top) + 1), cells, cmap=shades, vmin=0, vmax=1, rasterized=True
        )
    ax.set_yticks([i + 0.5 for i in range(len(top))], map(literal, top), fontsize=7)
    ax.set_ylabel("Series")
    ax.invert_yaxis()
    ax.grid(False)
    date_axis(ax)
