"""How far a cube's numbers can be trusted: what is unfinished, and where the grid's edge binds."""

import math
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from lassodist.analysis.cubes import METHOD_DIMS, planned, reduce_cells, unit_dim
from lassodist.analysis.labels import describe, flatten, plain
from lassodist.seam import State

_EDGE_LIMIT = 0.1
_FIGURES = ("planned", "done", "failed", "penalised", "gridded", "at_edge")
_CELLS_NAMED = 3


def survey(cube: xr.Dataset) -> pd.DataFrame:
    """A row for each planned combination of labels, with its counts of units."""
    unit, state = unit_dim(cube), cube["state"]
    counts = xr.Dataset(
        {
            "planned": planned(cube).sum(unit),
            "done": (state == State.DONE).sum(unit),
            "failed": (state == State.FAILED).sum(unit),
        }
    )
    if "penalty" in cube and "at_grid_edge" in cube:
        counts.update(reduce_cells(cube, ["penalty", "at_grid_edge"], partial(_count_fits, unit)))
    else:
        counts = counts.assign(penalised=0, gridded=0, at_edge=0)
    dims = [str(dim) for dim in state.dims if dim != unit]
    return flatten(counts, dims, counts["planned"] > 0)


def unpenalised(health: pd.DataFrame) -> set[str]:
    """The estimators that have results but no penalty, and so are the same under every scheme."""
    if "estimator" not in health:
        return set()
    totals = health.groupby("estimator")[["done", "penalised"]].sum()
    return set(totals.index[(totals["done"] > 0) & (totals["penalised"] == 0)])


def notices(health: pd.DataFrame) -> list[str]:
    return [*_incomplete(health), *_grid_edges(health)]


def _count_fits(unit: str, values: xr.Dataset) -> xr.Dataset:
    edge = values["at_grid_edge"]
    return xr.Dataset(
        {
            "penalised": values["penalty"].count(unit),
            "gridded": edge.count(unit),
            "at_edge": (edge == 1).sum(unit),
        }
    )


def _cell_dims(health: pd.DataFrame) -> list[str]:
    return [name for name in health.columns if name not in (*_FIGURES, *METHOD_DIMS)]


def _incomplete(health: pd.DataFrame) -> list[str]:
    total, done, failed = (int(health[name].sum()) for name in ("planned", "done", "failed"))
    if done == total:
        return []
    failures = f" and {failed:,} failed" if failed else ""
    return [
        f"Results are incomplete{_name_cells(health[health['done'] < health['planned']])}:"
        f" {done:,} of {total:,} planned entries are done{failures}."
        " The numbers rest on the finished ones; `lassodist resume` computes the rest."
    ]


def _name_cells(rows: pd.DataFrame) -> str:
    cells = [describe(cell) for cell in rows[_cell_dims(rows)].drop_duplicates().to_dict("records")]
    if not cells:
        return ""
    more = f"; and {len(cells) - _CELLS_NAMED} more" if len(cells) > _CELLS_NAMED else ""
    noun = "cell" if len(cells) == 1 else "cells"
    return f" in {len(cells)} {noun} ({'; '.join(cells[:_CELLS_NAMED])}{more})"


def _grid_edges(health: pd.DataFrame) -> list[str]:
    gridded = health[health["gridded"] > 0]
    shares = gridded.assign(at_edge=gridded["at_edge"] / gridded["gridded"])
    methods = [dim for dim in METHOD_DIMS if dim in health]
    groups = shares.groupby(methods or np.zeros(len(shares)), sort=False)
    found = [_edge_notice(rows, methods) for _, rows in groups if _binding(rows)]
    advice = "At that edge the grid's floor sets the penalty. The scheme cv_exact has no floor."
    heading = "The scheme chose the last point of its grid in more than a tenth of the fits:"
    return ["\n  ".join([heading, *found, advice])] if found else []


def _binding(rows: pd.DataFrame) -> int:
    return int((rows["at_edge"] > _EDGE_LIMIT).sum())


def _edge_notice(rows: pd.DataFrame, methods: list[str]) -> str:
    worst = rows.iloc[int(rows["at_edge"].argmax())]
    who = plain(" with ".join(worst[methods])) or "the method selected"
    where = describe({dim: worst[dim] for dim in _cell_dims(rows) if rows[dim].nunique() > 1})
    share = math.ceil(100 * worst["at_edge"] - 1e-9)  # up, so that it never reads as a tenth
    return (
        f"{who}, in {_binding(rows)} of {len(rows)} cells"
        f" (up to {share}%{f', at {where}' if where else ''})"
    )
