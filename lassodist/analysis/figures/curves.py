"""Metrics against a numeric dimension, with 95% Monte Carlo bands."""

import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from lassodist.analysis.figures.canvas import COLOURS, legend, literal, panels
from lassodist.analysis.labels import BLANK, arrange, constant_dims, describe, ordered
from lassodist.analysis.metrics import METRICS, choose_metrics
from lassodist.analysis.results import Results
from lassodist.analysis.rows import keys_of, metric_rows, without_repeats
from lassodist.analysis.table import titled
from lassodist.errors import InputError

_X_DIMS = {"simulation": ("p_x", "n"), "forecast": ("horizon", "window"), "spectrum": ("s", "n")}
_X_TITLES = {
    "n": "Sample size $n$",
    "p_x": "Persistent regressors $p_x$",
    "s": "Dimension $s$",
    "horizon": "Horizon",
    "window": "Window",
}
_MARKERS = "osD^vPX"
_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
_NORMAL_95 = 1.96
_MOST_ACROSS = 5
_TITLE_WIDTH = 36  # characters above one panel


def metric_curves(results: Results, metrics: Sequence[str], x: str | None) -> Figure:
    """A line for each method, and a panel for each combination of the other labels."""
    frame = _values(results, metrics)
    x = _x_dim(results.kind, frame, x)
    frame = _link_sizes(frame) if x == "n" and "p_x" in frame else frame
    lines = [dim for dim in ("estimator", "scheme", "process") if dim in frame]
    others = [dim for dim in keys_of(frame) if dim not in (*lines, x, "metric")]
    fixed = constant_dims(frame, others + [dim for dim in lines if dim == "scheme"])
    facets = [dim for dim in others if dim not in fixed]
    groups = arrange(frame, ["metric", *facets, *lines, x]).groupby(["metric", *facets], sort=False)
    across = _across(frame, facets) if facets else groups.ngroups
    title = titled(_subject(results, frame), results.scope | fixed)
    figure, axes = panels(title, groups.ngroups, across if 1 < across <= _MOST_ACROSS else 3)
    styles = _styles(frame, lines)
    for ax, ((metric, *labels), rows) in zip(axes, groups, strict=True):
        _panel(ax, rows, x, lines, styles, logarithmic=results.kind == "spectrum")
        ax.set_title(_panel_title(dict(zip(facets, labels, strict=True))))
        ax.set_ylabel(METRICS[results.kind][str(metric)].title)
    names = [", ".join(filter(None, key[: 1 if "scheme" in fixed else 2])) for key in styles]
    legend(figure, [Line2D([], [], **style) for style in styles.values()], names)
    return figure


def _across(frame: pd.DataFrame, facets: list[str]) -> int:
    """A row of panels runs through the last dimension, or the last two of many if they fit."""
    last, two = (len(frame[facets[-count:]].drop_duplicates()) for count in (1, 2))
    return two if len(facets) > 2 and two <= _MOST_ACROSS else last


def _panel_title(labels: dict[str, Any]) -> str:
    return "\n".join(map(literal, textwrap.wrap(describe(labels), _TITLE_WIDTH)))


def _values(results: Results, names: Sequence[str]) -> pd.DataFrame:
    usual = ["rmspe"] if results.kind == "simulation" else []
    metrics = choose_metrics(results.kind, names or usual)
    if any(metric.reduction == "each" or "coef" in metric.variables for metric in metrics):
        raise InputError("For values by date or regressor, plot `errors` or `selection`.")
    frame = without_repeats(results, metric_rows(results, metrics), ["scheme"])
    if frame["value"].isna().all():
        raise InputError("There is no finished value of this metric to plot.")
    return frame[frame["value"].notna()]


def _subject(results: Results, frame: pd.DataFrame) -> str:
    titles = [METRICS[results.kind][name].title for name in ordered("metric", frame["metric"])]
    return ", ".join(titles) + (" with 95% bands" if frame["se"].notna().any() else "")


def _x_dim(kind: str, frame: pd.DataFrame, asked: str | None) -> str:
    first, second = _X_DIMS[kind]
    if asked is None:
        return first if frame.groupby(second)[first].nunique().max() > 1 else second
    if asked not in (first, second):
        raise InputError(f"For a {kind} study, --x is {first} or {second}, not '{asked}'.")
    return asked


def _link_sizes(frame: pd.DataFrame) -> pd.DataFrame:
    """Label p_x as a multiple of n, where that joins more points than its counts do."""
    multiples = (frame["p_x"] / frame["n"]).map("{:.2g}n".format)
    linked = frame.assign(p_x=multiples)
    joins_more = multiples.nunique() < frame["p_x"].nunique()
    return linked if joins_more and not linked.duplicated(keys_of(frame)).any() else frame


def _styles(frame: pd.DataFrame, lines: list[str]) -> dict[tuple[str, ...], dict[str, Any]]:
    """A colour and marker for each estimator or process, and a dash for each scheme."""
    keys = dict.fromkeys(arrange(frame, lines)[lines].itertuples(index=False, name=None))
    names = ordered(lines[0], frame[lines[0]])
    schemes = [label for label in ordered("scheme", frame.get("scheme", [])) if label != BLANK]
    return {
        key: {
            "color": COLOURS[names.index(key[0]) % len(COLOURS)],
            "marker": _MARKERS[names.index(key[0]) % len(_MARKERS)],
            "linestyle": _DASHES[
                schemes.index(key[-1]) % len(_DASHES) if key[-1] in schemes else 0
            ],
        }
        for key in keys
    }


def _panel(
    ax: Axes,
    rows: pd.DataFrame,
    x: str,
    lines: list[str],
    styles: dict[tuple[str, ...], dict[str, Any]],
    logarithmic: bool,
) -> None:
    ticks = ordered(x, rows[x])
    numeric = len(ticks) > 1 and not any(isinstance(tick, str) for tick in ticks)
    places = dict(zip(ticks, ticks if numeric else range(len(ticks)), strict=True))
    curves = rows.groupby(lines, sort=False)
    for i, (key, curve) in enumerate(curves):
        # At a single x, the methods stand side by side so that their bars do not overlap.
        shift = (i - (curves.ngroups - 1) / 2) / curves.ngroups if len(ticks) == 1 else 0
        _curve(ax, curve[x].map(places) + shift, curve, styles[tuple(map(str, key))])
    if logarithmic:
        ax.set_yscale("log")
    if logarithmic and numeric:
        ax.set_xscale("log", base=2)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_locator(NullLocator())
    if len(ticks) <= 8 or not numeric:
        ax.set_xticks(list(places.values()), [str(tick) for tick in ticks])
    ax.set_xlabel(_X_TITLES[x])


def _curve(ax: Axes, x: pd.Series, curve: pd.DataFrame, style: dict[str, Any]) -> None:
    value, reach = curve["value"], _NORMAL_95 * curve["se"]
    ax.plot(x, value, **style)
    if len(curve) > 1:
        ax.fill_between(x, value - reach, value + reach, color=style["color"], alpha=0.15, lw=0)
    elif reach.notna().all():
        ax.vlines(x, value - reach, value + reach, style["color"], linestyles=style["linestyle"])
