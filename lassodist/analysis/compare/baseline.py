"""The estimator that the others are compared with."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.analysis.health import unpenalised
from lassodist.analysis.labels import ordered
from lassodist.analysis.results import Results
from lassodist.errors import InputError, suggestion


@dataclass(frozen=True)
class Baseline:
    estimator: str
    scheme: str | None  # None: each rival's own scheme
    penalised: bool

    def __str__(self) -> str:
        return self.estimator if self.scheme is None else f"{self.estimator}:{self.scheme}"

    def pick(self, values: xr.DataArray) -> xr.DataArray:
        """The baseline's values, ready to be set against each method's."""
        own = values.sel(estimator=self.estimator, drop=True)
        if not self.penalised:
            # The same under every scheme, but perhaps not planned under all of them.
            return own.reduce(np.fmax.reduce, "scheme")
        return own if self.scheme is None else own.sel(scheme=self.scheme, drop=True)

    def is_in(self, rows: pd.DataFrame) -> pd.Series:
        same = rows["estimator"] == self.estimator
        any_scheme = self.scheme is None or not self.penalised
        return same if any_scheme else same & (rows["scheme"] == self.scheme)


def find_baseline(results: Results, text: str) -> Baseline:
    """Read ESTIMATOR or ESTIMATOR:SCHEME."""
    if results.kind == "spectrum":
        raise InputError("A spectrum study has no estimators to compare.")
    methods = results.health[["estimator", "scheme"]].drop_duplicates().to_numpy()
    known = {f"{estimator}:{scheme}": (estimator, scheme) for estimator, scheme in methods}
    known |= {estimator: (estimator, None) for estimator, _ in methods}
    if text not in known:
        names = ", ".join(ordered("estimator", results.health["estimator"]))
        raise InputError(
            f"The baseline '{text}' is not among these results.{suggestion(text, known)}"
            f" Their estimators are {names}."
        )
    estimator, scheme = known[text]
    baseline = Baseline(estimator, scheme, estimator not in unpenalised(results.health))
    if baseline.is_in(results.health).all():
        raise InputError(f"These results hold no other method to compare with '{text}'.")
    return baseline
