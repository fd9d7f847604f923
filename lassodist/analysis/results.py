"""A selection from a store, with what the tables and figures need to know beside the cube."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.analysis import health
from lassodist.analysis.cubes import finished, kind_of
from lassodist.analysis.labels import describe, ordered, plain
from lassodist.analysis.spans import Span, parse_spans
from lassodist.errors import InputError
from lassodist.inputs.panel import Panel
from lassodist.seam import Notify, Submission

# The tables and figures of a backtest that have room for one label only on these dimensions.
_CELL = ("target", "horizon", "window", "transform", "predictors")
_ONE_LABEL = {
    "errors": ("target", "horizon", "window", "predictors"),
    "selected": _CELL,
    "selection": _CELL,
}


@dataclass(frozen=True)
class Results:
    cube: xr.Dataset
    submissions: Sequence[Submission] = ()
    spans: Sequence[Span] = ()  # sub-samples of a backtest, each to be scored by itself

    @property
    def kind(self) -> str:
        return kind_of(self.cube)

    @cached_property
    def health(self) -> pd.DataFrame:
        return health.survey(self.cube)

    @cached_property
    def panel(self) -> Panel:
        """The data behind a backtest: all the rows, series, codes and groups ever submitted."""
        return reduce(_joined, [Panel.from_bytes(s.data) for s in self.submissions if s.data])

    @property
    def freq(self) -> str:
        return self.panel.freq

    @property
    def scope(self) -> dict[str, str]:
        """For a title: the period, if one and only one was asked for."""
        return {"period": self.spans[0].label} if len(self.spans) == 1 else {}

    def period(self, date: Any) -> str:
        """A date as people write it: 2019-12, 2019Q4 or 2019."""
        return str(pd.Period(date, self.freq))

    @property
    def oracles(self) -> set[str]:
        """The estimators that know the truth, under whatever names the specs give them."""
        entries = [entry for s in self.submissions for entry in s.spec.get("estimators", ())]
        return {entry["name"] for entry in entries if entry["kind"] == "oracle"}

    def target_code(self, target: str) -> int:
        codes = (s.spec.get("target_transform", {}) for s in self.submissions)
        return next((int(known[target]) for known in codes if target in known), 1)

    def notices(self) -> list[str]:
        return [*health.notices(self.health), *self._unscored()]

    def require(self, kind: str, what: str) -> None:
        if self.kind != kind:
            raise InputError(f"{what} needs a {kind} study; this store holds a {self.kind} study.")

    def over(self, periods: Sequence[str]) -> Self:
        """The same results within the periods given as FROM:TO or `decades`."""
        if not periods:
            return self
        self.require("forecast", "A period")
        dates = pd.DatetimeIndex(self.cube["date"].to_numpy())
        spans = parse_spans(periods, dates, self.freq)
        inside = np.logical_or.reduce([span.holds(dates) for span in spans])
        return replace(self, cube=self.cube.isel(date=np.flatnonzero(inside)), spans=spans)

    def samples(self) -> dict[str, xr.Dataset]:
        """The cube within each span, by the span's label; the whole cube if there is none."""
        cubes = {span.label: self.cube.sel(date=slice(span.start, span.end)) for span in self.spans}
        return cubes or {"": self.cube}

    def narrow(self, exhibit: str, notify: Notify) -> Self:
        """What a table or figure shows. Where it takes the first of several labels, say so."""
        rows, chosen = self.health, {}
        for dim in _ONE_LABEL.get(exhibit, ()) if self.kind == "forecast" else ():
            if self.cube.sizes[dim] > 1:
                chosen[dim] = ordered(dim, rows[dim])[0]
                rows = rows[rows[dim] == chosen[dim]]
        if not chosen:
            return self
        notify(f"Showing {describe(chosen)}. Choose others with --where.")
        return replace(self, cube=self.cube.sel({dim: [label] for dim, label in chosen.items()}))

    def _unscored(self) -> list[str]:
        if self.kind != "forecast":
            return []
        values = finished(self.cube[["forecast", "error", "state"]])
        unscored = values["forecast"].notnull() & values["error"].isnull()
        found = unscored.any([dim for dim in unscored.dims if dim not in ("target", "date")])
        gaps = [
            f"{plain(target)} in {self._listed(dates.index[dates])}"
            for target, dates in pd.DataFrame(found.transpose("date", "target").to_pandas()).items()
            if dates.any()
        ]
        if not gaps:
            return []
        return [
            f"No actual value is known for {'; '.join(gaps)}. No estimator is scored there;"
            " `lassodist table STORE forecasts` prints the forecasts."
        ]

    def _listed(self, dates: pd.Index) -> str:
        texts = [self.period(date) for date in dates]
        return ", ".join(texts if len(texts) <= 6 else [*texts[:2], "…", *texts[-3:]])


def _joined(earlier: Panel, later: Panel) -> Panel:
    """Two panels of one store, which agree wherever they overlap."""
    first, second = (pd.DataFrame(p.values, p.periods, list(p.names)) for p in (earlier, later))
    names = tuple(dict.fromkeys((*earlier.names, *later.names)))
    frame = first.combine_first(second)[list(names)]
    codes, groups = {**earlier.codes, **later.codes}, {**earlier.groups, **later.groups}
    return Panel(pd.PeriodIndex(frame.index), names, frame.to_numpy(), codes, groups)
