"""The figures of a store, by name."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from lassodist.analysis.figures.curves import metric_curves
from lassodist.analysis.figures.data import scales_by_code, series_by_code
from lassodist.analysis.figures.history import errors_over_time, selection_over_time
from lassodist.analysis.results import Results
from lassodist.seam import Notify


def draw(
    results: Results, name: str, notify: Notify, metrics: Sequence[str] = (), x: str | None = None
) -> Figure:
    if name == "metrics":
        return metric_curves(results, metrics, x)
    results.require("forecast", f"The figure '{name}'")
    if name in ("series", "scales"):
        return series_by_code(results) if name == "series" else scales_by_code(results)
    return (errors_over_time if name == "errors" else selection_over_time)(results, notify)
