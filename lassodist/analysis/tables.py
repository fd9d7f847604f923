"""The tables that have a name."""

from collections.abc import Sequence

from lassodist.analysis.metrics import choose_metrics
from lassodist.analysis.pivot import Style, pivot
from lassodist.analysis.results import Results
from lassodist.analysis.rows import metric_rows
from lassodist.analysis.selected import active_counts, most_selected
from lassodist.analysis.table import Table
from lassodist.errors import InputError
from lassodist.seam import Notify


def make_table(
    results: Results, name: str, metrics: Sequence[str], style: Style, notify: Notify
) -> Table:
    if name != "metrics":
        results.require("forecast", f"The table '{name}'")
        if metrics:
            raise InputError(f"The table '{name}' has its own figures, and takes no --metric.")
    if name == "selected":
        return _selected(results, style, notify)
    if name in ("codes", "lags"):
        by = name.removesuffix("s")
        return pivot(results, active_counts(results, by), style, f"Active regressors by {by}")
    chosen = choose_metrics(results.kind, metrics if name == "metrics" else ["actual", "forecast"])
    return pivot(results, metric_rows(results, chosen), style)


def _selected(results: Results, style: Style, notify: Notify) -> Table:
    if style != Style(fold=style.fold) or len(results.spans) > 1:
        raise InputError(
            "The table 'selected' has a fixed layout: it takes only --where and one --period."
        )
    return most_selected(results.narrow("selected", notify))
