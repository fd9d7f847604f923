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
from lassodist.analysis.labels import describe, ordered
from lassodist.analysis.spans import Span, parse_spans
from lassodist.errors import InputError
from lassodist.inputs.panel import Panel
from lassodist.seam import Notify, Submission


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

    def narrow(self, dims: Sequence[str], notify: Notify) -> Self:
        """Keep the first planned label of each of `dims`, and say so where there was a choice."""
        rows, chosen = self.health, {}
        for dim in dims:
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
        found = unscored.any([dim for dim in unscored.dims if dim != "date"]).to_numpy()
        dates = [self.period(date) for date in values["date"].to_numpy()[found]]
        if not dates:
            return []
        listed = ", ".join(dates if len(dates) <= 6 else [*dates[:2], "…", *dates[-3:]])
        return [
            f"No actual value is known for {listed}, which no estimator is scored on."
            " `lassodist table STORE forecasts` prints the forecasts."
        ]


def _joined(earlier: Panel, later: Panel) -> Panel:
    """Two panels of one store, which agree wherever they overlap."""
    first, second = (pd.DataFrame(p.values, p.periods, list(p.names)) for p in (earlier, later))
    names = tuple(dict.fromkeys((*earlier.names, *later.names)))
    frame = first.combine_first(second)[list(names)]
    codes, groups = {**earlier.codes, **later.codes}, {**earlier.groups, **later.groups}
    return Panel(pd.PeriodIndex(frame.index), names, frame.to_numpy(), codes, groups)
