"""One submitted backtest: its spec, with the data that it was given."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from lassodist.inputs.panel import Panel
from lassodist.seam import Submission
from lassodist.studies.forecast.predictors import PredictorSet
from lassodist.studies.forecast.regressors import Regressors
from lassodist.studies.forecast.spec import ResolvedSpec


@dataclass(frozen=True)
class Source:
    spec: ResolvedSpec
    panel: Panel

    @classmethod
    def of(cls, submission: Submission) -> "Source":
        assert submission.data is not None
        return cls(ResolvedSpec.model_validate(submission.spec), Panel.from_bytes(submission.data))

    def row(self, when: date | str | None) -> int:
        """The place of a date in the sample, or past its end."""
        first = self.panel.periods[0]
        return pd.Period(str(when), first.freqstr).ordinal - first.ordinal

    def dates(self, rows: range) -> list[date]:
        periods = pd.period_range(self.panel.periods[0] + rows.start, periods=len(rows))
        return [date(p.year, p.month, 1) for p in periods.asfreq("M", how="S")]

    def test_rows(self, horizon: int) -> range:
        """The test period, as far as this horizon reaches from the data's end."""
        stop = min(self.row(self.spec.test.end) + 1, len(self.panel.periods) + horizon)
        return range(self.row(self.spec.test.start), stop)

    def regressors(self, target: str, transform: str, predictors: PredictorSet) -> Regressors:
        spec = self.spec
        return Regressors(
            self.panel,
            spec.series_kept,
            target,
            spec.target_transform[target],
            transform,
            predictors,
            spec.data.max_gap,
        )
