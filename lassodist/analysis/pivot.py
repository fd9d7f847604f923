"""Lay metric rows out as a table with chosen row and column dimensions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lassodist.analysis.labels import BLANK, arrange, constant_dims, ordered
from lassodist.analysis.metrics import METRICS
from lassodist.analysis.results import Results
from lassodist.analysis.rows import MODEL_DIMS, for_reading, keys_of
from lassodist.analysis.table import Entry, Table, decimals_for, titled
from lassodist.errors import InputError, suggestion

_USUAL_COLUMNS = {
    "simulation": ("metric", "category", "scheme", "estimator"),
    "forecast": ("metric", *MODEL_DIMS),
    "spectrum": ("metric", "process"),
}


@dataclass(frozen=True)
class Style:
    rows: Sequence[str] = ()
    columns: Sequence[str] = ()
    se: bool = False
    best: bool = False
    digits: int | None = None
    # False for programs, which want every dimension and every repeat.
    fold: bool = True


def pivot(results: Results, frame: pd.DataFrame, style: Style, subject: str = "") -> Table:
    """A table of `frame`, which has the columns of `metric_rows`. Nothing is averaged."""
    rows, columns = _place(keys_of(frame), style, _USUAL_COLUMNS[results.kind])
    metrics = ordered("metric", frame["metric"])
    beside = columns if "estimator" in columns else rows
    frame = for_reading(results, frame, beside if style.fold else ())
    frame["metric"] = pd.Categorical(frame["metric"], metrics)
    frame = frame.sort_values("metric", kind="stable").astype({"metric": object})
    fixed = _fixed(frame, rows, columns, style)
    frame["entry"] = np.array(_entries(results, frame, style, columns), dtype=object)
    rows, columns = ([dim for dim in side if dim not in fixed] for side in (rows, columns))
    titles = {name: METRICS[results.kind][name].title for name in metrics}
    fixed.pop("metric", None)
    title = titled(subject or ", ".join(titles.values()), results.scope | fixed)
    return _cross(frame, rows, columns, title, titles if style.fold else {}, _notes(results, frame))


def number_formats(kind: str, frame: pd.DataFrame) -> pd.Series:
    """The format of each row's value. One in the target's units follows that target's scale."""
    formats = pd.Series("", index=frame.index, dtype=object)
    for _, rows in frame.groupby([key for key in ("metric", "target") if key in frame]):
        digits = METRICS[kind][rows["metric"].iloc[0]].digits
        formats[rows.index] = decimals_for(rows["value"]) if digits == ".3f" else digits
    return formats


def _place(keys: list[str], style: Style, usual: Sequence[str]) -> tuple[list[str], list[str]]:
    """Every dimension on one side or the other: where the user put it, or else where it fits."""
    rows, columns = ([_known(dim, keys) for dim in side] for side in (style.rows, style.columns))
    named = [*rows, *columns]
    if twice := [dim for dim in named if named.count(dim) > 1]:
        raise InputError(f"The dimension '{twice[0]}' is named twice in --rows and --columns.")
    rest = [key for key in keys if key not in named]
    across = [dim for dim in usual if dim in rest]
    down = [dim for dim in rest if dim not in across]
    if rows and not columns:
        return rows, [*down, *across]
    if columns:
        metric = [dim for dim in rest if dim == "metric"]
        return [*(dim for dim in rest if dim != "metric"), *rows], [*metric, *columns]
    return down, across


def _known(name: str, keys: Sequence[str]) -> str:
    dim = name.strip().lower()
    dim = "estimator" if dim == "method" else dim
    if dim not in keys:
        raise InputError(
            f"This table has no dimension '{name}'.{suggestion(name, keys)}"
            f" Its dimensions are {', '.join(keys)}."
        )
    return dim


def _fixed(
    frame: pd.DataFrame, rows: list[str], columns: list[str], style: Style
) -> dict[str, Any]:
    """The dimensions that go into the title. Each side keeps at least its innermost one."""
    if not style.fold:
        return {}
    named = [_known(dim, keys_of(frame)) for dim in (*style.rows, *style.columns)]
    fixed = constant_dims(frame, [dim for dim in keys_of(frame) if dim not in named])
    for side in (rows, columns):
        if side and set(side) <= set(fixed):
            del fixed[side[-1]]
    return fixed


def _entries(
    results: Results, frame: pd.DataFrame, style: Style, columns: list[str]
) -> list[Entry]:
    if style.se and results.kind == "forecast":
        raise InputError(
            "A backtest is one sample and has no Monte Carlo standard errors."
            " `lassodist compare` tests its differences."
        )
    digits = number_formats(results.kind, frame)
    best = _best(results, frame, columns) if style.best else [False] * len(frame)
    return [
        Entry(value, usual if style.digits is None else f".{style.digits}f", se, bool(mark))
        for value, usual, se, mark in zip(
            frame["value"], digits, frame["se"] * (1 if style.se else math.nan), best, strict=True
        )
    ]


def _best(results: Results, frame: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Whether each value is the least loss among its rivals in the row."""
    losses = [name for name, metric in METRICS[results.kind].items() if metric.is_loss]
    running = frame["metric"].isin(losses)
    if not running.any():
        raise InputError("--best marks the least error, and this table shows no error metric.")
    if "estimator" in columns:
        running &= ~frame["estimator"].isin(results.oracles)
    rivals = [dim for dim in columns if dim in MODEL_DIMS and frame[dim].nunique() > 1]
    rivals = rivals or [dim for dim in columns if dim not in ("metric", "category")]
    values = frame["value"].where(running)
    contests = values.groupby([frame[key] for key in keys_of(frame) if key not in rivals])
    return (values == contests.transform("min")) & (contests.transform("count") > 1)


def _notes(results: Results, frame: pd.DataFrame) -> list[str]:
    notes = []
    if any(entry.se_text for entry in frame["entry"]):
        notes.append("Monte Carlo standard errors in parentheses.")
    if any(entry.best for entry in frame["entry"]):
        oracle = frame["estimator"].isin(results.oracles).any()
        notes.append(f"Marked: the least in its row{', the oracle aside' if oracle else ''}.")
    return notes


def _cross(
    frame: pd.DataFrame,
    rows: list[str],
    columns: list[str],
    title: str,
    titles: dict[str, str],
    notes: list[str],
) -> Table:
    down, across = (list(dict.fromkeys(_keys(arrange(frame, s), s))) for s in (rows, columns))
    places = zip(_keys(frame, rows), _keys(frame, columns), strict=True)
    found = dict(zip(places, frame["entry"], strict=True))
    entries = [[found.get((row, column), Entry()) for column in across] for row in down]
    stubs = [
        tuple(titles.get(x, x) if dim == "metric" else x for dim, x in zip(rows, key, strict=True))
        for key in down
    ]
    headings = [
        tuple(_heading(dim, x, titles) for dim, x in zip(columns, key, strict=True)) or ("value",)
        for key in across
    ]
    return Table(title, rows, stubs, headings, entries, notes)


def _keys(frame: pd.DataFrame, dims: list[str]) -> list[tuple[Any, ...]]:
    return [tuple(labels) for labels in frame[dims].astype(object).to_numpy()]


def _heading(dim: str, label: Any, titles: dict[str, str]) -> str:
    if dim == "metric":
        return titles.get(label, str(label))
    bare = label == BLANK or (isinstance(label, str) and dim not in ("window", "code", "lag"))
    return str(label) if bare else f"{dim}={label}"
