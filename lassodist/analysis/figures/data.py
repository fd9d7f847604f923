"""The data behind a backtest."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lassodist.analysis.figures.canvas import COLOURS, date_axis, literal, panels
from lassodist.analysis.labels import ordered
from lassodist.analysis.results import Results
from lassodist.analysis.selected import deviations, require_codes
from lassodist.errors import InputError

_CODES = {
    1: "none",
    2: "Δx",
    3: "Δ²x",
    4: "ln x",
    5: "Δ ln x",
    6: "Δ² ln x",
    7: "Δ growth rate",
}


def series_by_code(results: Results) -> Figure:
    """Each target, and the first predictor of each transformation code."""
    panel, codes = results.panel, _predictor_codes(results)
    shown = {name: "target" for name in _targets(results) if name in panel.names}
    others = codes.drop(list(shown), errors="ignore")
    for name, code in others.drop_duplicates().sort_values().items():
        shown[str(name)] = f"code {code}: {_CODES[code]}"
    figure, axes = panels("The series, before any transformation", len(shown), 3, size=(3.2, 2.1))
    for ax, (name, role) in zip(axes, shown.items(), strict=True):
        values = panel.values[:, panel.names.index(name)]
        ax.plot(panel.periods.to_timestamp(), values, color=COLOURS[role == "target"], linewidth=1)
        ax.set(title=literal(f"{name} ({role})"), ylabel="Level")
        date_axis(ax)
    return figure


def scales_by_code(results: Results) -> Figure:
    """The predictors' standard deviations without and with their transformations."""
    require_codes(results)
    codes = _predictor_codes(results)
    spreads = {
        title: deviations(results.panel, applied)[codes.index].where(lambda sd: sd > 0).dropna()
        for title, applied in [("nt: as they are", {}), ("st: transformed", results.panel.codes)]
    }
    if any(spread.empty for spread in spreads.values()):
        raise InputError("No predictor with a transformation code varies.")
    powers = np.log10(pd.concat(spreads))
    bins = 10 ** np.arange(np.floor(powers.min()), np.floor(powers.max()) + 1.1, 0.5)
    figure, axes = panels("Standard deviations of the predictors", 4, 2, size=(4.0, 2.5))
    for left, right, (title, spread) in zip(axes[::2], axes[1::2], spreads.items(), strict=True):
        _dots(left, spread, codes)
        left.set(title=title, ylim=(bins[0] / 2, bins[-1] * 2))
        right.hist(spread, list(bins), color=COLOURS[0], edgecolor="white")
        right.set(title=title, xscale="log", xlabel="Sample s.d.", ylabel="Number of series")
        right.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return figure


def _targets(results: Results) -> list[str]:
    return ordered("target", results.health["target"])


def _predictor_codes(results: Results) -> pd.Series:
    panel, targets = results.panel, _targets(results)
    # Each of several targets is a predictor of the others.
    names = [name for name in panel.names if name in panel.codes and [name] != targets]
    return pd.Series({name: panel.codes[name] for name in names}, dtype=int)


def _dots(ax: Axes, spread: pd.Series, codes: pd.Series) -> None:
    groups = spread.groupby(codes)
    for place, (_, group) in enumerate(groups):
        across = np.linspace(-0.4, 0.4, len(group) + 2)[1:-1]
        ax.plot(place + across, group.sort_values(), ".", color=COLOURS[place % 2])
    ax.set_xticks(range(groups.ngroups), [f"{code:.0f}" for code, _ in groups])
    ax.set(yscale="log", xlabel="Transformation code", ylabel="Sample s.d.")
