"""`--where DIM=A,B`: choose labels of a cube by the text that a user types."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.errors import InputError, suggestion
from lassodist.inputs.periods import parse_period

_ALIASES = {"method": "estimator"}
_LISTED = 12


def select(cube: xr.Dataset, where: Sequence[str]) -> xr.Dataset:
    """Keep the labels named, in the cube's order. Clauses on one dimension add up."""
    chosen: dict[str, set[int]] = {}
    for clause in where:
        name, equals, texts = clause.partition("=")
        if not equals or not texts.strip():
            raise InputError(f"--where takes DIM=A,B, such as estimator=slasso, not '{clause}'.")
        dim = _dimension(cube, name.strip())
        chosen.setdefault(dim, set()).update(_positions(cube[dim], texts))
    return cube.isel({dim: sorted(positions) for dim, positions in chosen.items()})


def label_texts(axis: xr.DataArray) -> list[str]:
    """An axis's labels as a user writes them: `120`, `expanding`, `1990-01-01`."""
    if axis.dtype.kind == "M":
        return np.datetime_as_string(axis.values, "D").tolist()
    meanings = axis.attrs.get("flag_meanings", "").split()
    words = dict(zip(axis.attrs.get("flag_values", ()), meanings, strict=True))
    return [str(words.get(label, label)) for label in axis.values.tolist()]


def _dimension(cube: xr.Dataset, name: str) -> str:
    dims = [str(dim) for dim in cube.dims]
    dim = _ALIASES.get(name.lower(), name.lower())
    if dim not in dims:
        raise InputError(
            f"--where: this store has no dimension '{name}'.{suggestion(name, dims)} "
            f"It has {', '.join(dims)}."
        )
    return dim


def _positions(axis: xr.DataArray, texts: str) -> list[int]:
    labels = label_texts(axis)
    if texts.strip() in labels:  # A series may have a comma in its name.
        return [labels.index(texts.strip())]
    return [i for text in texts.split(",") for i in _matches(axis, labels, text.strip())]


def _matches(axis: xr.DataArray, labels: list[str], text: str) -> list[int]:
    if text in labels:
        return [labels.index(text)]
    if axis.dtype.kind == "M":
        found, hint = _dates_within(pd.DatetimeIndex(axis.values), text), ""
    else:
        found = [i for i, label in enumerate(labels) if label.casefold() == text.casefold()]
        hint = suggestion(text, labels) if not re.fullmatch(r"-?\d+", text) else ""
    if found:
        return found
    known = ", ".join(labels) if len(labels) <= _LISTED else f"{labels[0]} … {labels[-1]}"
    raise InputError(f"--where: {axis.name} has no label '{text}'.{hint} It has {known}.")


def _dates_within(dates: pd.DatetimeIndex, text: str) -> list[int]:
    """The dates of the month, quarter or year that the text names."""
    first, last = parse_period(text, "M"), parse_period(text, "M", end=True)
    months = dates.to_period("M")
    return np.flatnonzero((months >= first) & (months <= last)).tolist()
