"""Labels in a data frame: getting them there, ordering them, and spelling them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

# The label of a dimension that does not apply to a row.
BLANK = ""

# The paper's order. Other labels follow in alphabetical order.
_ORDER = {
    "estimator": ("oracle", "rwwd", "ar", "plasso", "slasso"),
    "scheme": ("cv", "calibrated"),
    "predictors": ("base", "augmented", "x", "xz", "all"),
    "category": ("active_beta", "inactive_beta", "active_gamma", "inactive_gamma"),
    "code": ("all",),
    "lag": ("all",),
}
# These keep the order in which the user gave them.
_AS_GIVEN = ("metric", "period")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def flatten(values: xr.Dataset, dims: Sequence[str], keep: xr.DataArray) -> pd.DataFrame:
    """A row for each entry where `keep` holds: its labels on `dims`, then each variable."""
    keep, *arrays = xr.broadcast(keep, *values.data_vars.values())
    mask = keep.transpose(*dims).to_numpy()
    positions = np.argwhere(mask).T
    labels = {dim: keep[dim].to_numpy()[at] for dim, at in zip(dims, positions, strict=True)}
    columns = {str(array.name): array.transpose(*dims).to_numpy()[mask] for array in arrays}
    return pd.DataFrame(labels | columns)


def ordered(dim: str, labels: Sequence[Any] | pd.Series) -> list[Any]:
    """The distinct labels of a dimension, in the order in which people read them."""
    distinct = list(dict.fromkeys(labels))
    if dim in _AS_GIVEN:
        return distinct
    first = [label for label in (BLANK, *_ORDER.get(dim, ())) if label in distinct]
    rest = [label for label in distinct if label not in first]
    return first + sorted(rest, key=lambda label: (isinstance(label, str), label))


def arrange(frame: pd.DataFrame, dims: Sequence[str]) -> pd.DataFrame:
    """The rows sorted by their labels on `dims`."""

    def rank(labels: pd.Series) -> pd.Series:
        return labels.map({x: i for i, x in enumerate(ordered(str(labels.name), labels))})

    return frame.sort_values(list(dims), key=rank, kind="stable", ignore_index=True)


def plain(label: object) -> str:
    """A label on one line, without the control characters that would steer a terminal."""
    return _CONTROL.sub(" ", str(label))


def describe(labels: Mapping[Any, Any]) -> str:
    return ", ".join(f"{dim}={plain(label)}" for dim, label in labels.items())


def constant_dims(frame: pd.DataFrame, dims: Sequence[str]) -> dict[str, Any]:
    """The dimensions with one label in all rows to which they apply, and that label."""
    labels = {dim: set(frame[dim]) - {BLANK} for dim in dims}
    return {dim: next(iter(found), BLANK) for dim, found in labels.items() if len(found) <= 1}
