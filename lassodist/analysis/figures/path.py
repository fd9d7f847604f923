"""The inside of one fit: what its scheme minimised, and its coefficient path."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lassodist.analysis.figures.canvas import COLOURS, GREY, legend, panels
from lassodist.analysis.table import titled
from lassodist.errors import InputError
from lassodist.seam import Detail, Floats

_NAMED = 6


def penalty_path(detail: Detail | None, labels: Mapping[str, Any]) -> Figure:
    if detail is None or detail.penalties is None or detail.coef_path is None:
        raise InputError("Only a built-in LASSO has a path: try --where estimator=slasso.")
    positive = detail.penalties > 0
    if not positive.any():
        raise InputError("This fit has no path: no regressor is correlated with its target.")
    penalties, count = detail.penalties[positive], 1 + (detail.criterion is not None)
    figure, axes = panels(titled("One fit", labels), count, 2, size=(4.4, 3.2))
    if detail.criterion is not None:
        _criterion(axes[0], penalties, detail.criterion[positive], detail.criterion_name)
    # Raw coefficients differ by many powers of ten, as the regressors' scales do.
    effects = detail.coef_path[positive] * detail.X.std(axis=0)
    _coefficients(axes[-1], penalties, effects, detail.regressors, detail.penalty)
    for ax in axes:
        ax.axvline(detail.penalty, color="black", ls=":", label=f"chosen, {detail.penalty:.3g}")
        ax.set(xscale="log", xlabel="Penalty λ")
        ax.invert_xaxis()
    named = [line for line in axes[-1].lines if line.get_color() != GREY]
    legend(figure, named, [str(line.get_label()) for line in named])
    return figure


def _criterion(ax: Axes, penalties: Floats, criterion: Floats, name: str | None) -> None:
    ax.plot(penalties, criterion, color=COLOURS[0])
    finite = criterion[np.isfinite(criterion)]
    if finite.size and finite.min() > 0 and finite.max() > 20 * finite.min():
        ax.set_yscale("log")
    ax.set_ylabel(name or "Criterion")


def _coefficients(
    ax: Axes, penalties: Floats, effects: Floats, regressors: Sequence[str], chosen: float
) -> None:
    """Every path that leaves zero; in colour, the largest at the chosen penalty."""
    size = np.abs(effects[np.abs(penalties - chosen).argmin()])
    largest = [j for j in np.argsort(-size, kind="stable")[:_NAMED] if size[j] > 0]
    for j in np.setdiff1d(np.flatnonzero(effects.any(axis=0)), largest).astype(int):
        ax.plot(penalties, effects[:, j], color=GREY, linewidth=0.6)
    for j, colour in zip(largest, COLOURS, strict=False):
        ax.plot(penalties, effects[:, j], color=colour, label=regressors[j])
    ax.set_ylabel("Coefficient × regressor's s.d.")
