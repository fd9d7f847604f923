"""Time series on one regular calendar: what every data file is read into."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lassodist.errors import InputError
from lassodist.seam import Floats


@dataclass(frozen=True, eq=False)
class Panel:
    periods: pd.PeriodIndex  # consecutive and ascending; monthly, quarterly or annual
    names: tuple[str, ...]
    values: Floats  # periods × names, NaN in a gap
    codes: Mapping[str, int] = field(default_factory=dict)
    groups: Mapping[str, str] = field(default_factory=dict)
    # For messages only: `to_bytes` leaves these out, so that they never tell two data sets apart.
    source: str = "data"
    rows: Mapping[pd.Period, int] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    @property
    def freq(self) -> str:
        """M, Q or Y."""
        return self.periods.freqstr[0]

    def select(self, names: Iterable[str]) -> "Panel":
        kept = tuple(names)
        columns = {name: column for column, name in enumerate(self.names)}
        return replace(
            self,
            names=kept,
            values=np.ascontiguousarray(self.values[:, [columns[name] for name in kept]]),
            codes={name: self.codes[name] for name in kept if name in self.codes},
            groups={name: self.groups[name] for name in kept if name in self.groups},
        )

    def place(self, period: pd.Period, name: str) -> str:
        """Where a value stands in the user's file."""
        row = f", row {self.rows[period]}" if period in self.rows else ""
        return f"{self.source}{row} ({period}), series {name}"

    def to_bytes(self) -> bytes:
        """A line of JSON, then the values row by row as little-endian float64.

        Equal panels give equal bytes. This is part of the store format.
        """
        header = {
            "freq": self.freq,
            "start": [self.periods[0].year, self.periods[0].month],
            "periods": len(self.periods),
            "names": self.names,
            "codes": {name: int(code) for name, code in self.codes.items()},
            "groups": dict(self.groups),
        }
        # One bit pattern for NaN, and one for zero.
        values = np.where(np.isnan(self.values), np.nan, self.values + 0.0).astype("<f8")
        line = json.dumps(header, sort_keys=True, separators=(",", ":"))
        return line.encode("ascii") + b"\n" + values.tobytes()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Panel":
        line, _, numbers = content.partition(b"\n")
        try:
            header = json.loads(line)
            names, (year, month) = tuple(header["names"]), header["start"]
            values = np.frombuffer(numbers, "<f8").reshape(header["periods"], len(names))
            start = pd.Period(year=year, month=month, freq="M").asfreq(header["freq"])
            periods = pd.period_range(start, periods=len(values))
            return cls(periods, names, values.astype(np.float64), header["codes"], header["groups"])
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"The data kept in the store is damaged: {error}.") from None
