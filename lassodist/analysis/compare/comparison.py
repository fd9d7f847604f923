"""The comparison that suits a store's kind."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from lassodist.analysis.compare import backtests, simulations
from lassodist.analysis.compare.baseline import Baseline, find_baseline
from lassodist.analysis.listing import listing
from lassodist.analysis.metrics import choose_metrics
from lassodist.analysis.results import Results
from lassodist.analysis.table import Table
from lassodist.errors import InputError


@dataclass(frozen=True)
class Comparison:
    results: Results
    baseline: Baseline
    frame: pd.DataFrame

    def table(self) -> Table:
        kind = backtests if self.results.kind == "forecast" else simulations
        subject = f"Against {self.baseline}"
        return listing(self.results, self.frame, subject, kind.FORMATS, kind.NOTES)


def compare(
    results: Results, against: str, metrics: Sequence[str] = (), lags: int | None = None
) -> Comparison:
    baseline = find_baseline(results, against)
    if results.kind == "forecast":
        if set(metrics) - {"rmspe"}:
            raise InputError("A backtest is compared under squared loss: its only metric is rmspe.")
        return Comparison(results, baseline, backtests.backtest_rows(results, baseline, lags))
    if lags is not None:
        raise InputError("Replications are independent, so a simulation takes no --lags.")
    chosen = choose_metrics(results.kind, metrics)
    return Comparison(results, baseline, simulations.simulation_rows(results, baseline, chosen))
