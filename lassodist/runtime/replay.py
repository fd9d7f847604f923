"""Compute one unit again in this process, to look inside it or to debug it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import xarray as xr

from lassodist.errors import InputError, RunError
from lassodist.runtime import worker
from lassodist.runtime.progress import notify
from lassodist.seam import Axis, Block, Detail, Floats, Label, State, Study
from lassodist.store import reader
from lassodist.store.files import Location
from lassodist.store.grid import on_disk, spoken
from lassodist.store.record import Record
from lassodist.store.selection import label_texts, select
from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request


@dataclass(frozen=True)
class Replay:
    """Values are by variable; one with an extra axis gives entries such as `coef[HOUST]`."""

    labels: dict[str, str | int]
    state: State
    stored: dict[str, float]
    recomputed: dict[str, float]
    detail: Detail | None


class UnitError(RunError):
    """The unit fails here too. `detail` has its data, unless making that is what fails."""

    def __init__(self, traceback: str, detail: Detail | None) -> None:
        super().__init__(f"The unit failed:\n{traceback.rstrip()}")
        self.detail = detail


def replay(store: Location, where: Sequence[str], spec: str | Path | None = None) -> Replay:
    """`spec` supplies a user's code, which no store holds."""
    record, cube = reader.read_record(store), reader.open(store)
    study = _study(record, spec)
    entry = _one_entry(select(cube, where), cube)
    axes = study.layout.axes
    labels = [_label(axis, entry[axis.name]) for axis in axes]
    block = _block(study, labels)
    if reason := study.unavailable(block.cell, block.methods[0]):
        raise InputError(f"{reason.rstrip('.')}. To run that code, name its spec with --spec.")
    named = {axis.name: spoken(axis, label) for axis, label in zip(axes, labels, strict=True)}
    values, detail = _recompute(study, block, record.pilots)
    return Replay(
        named,
        State(int(entry["state"])),
        _flatten(study, block, _stored(study, block, entry)),
        _flatten(study, block, values),
        detail,
    )


def _study(record: Record, spec: str | Path | None) -> Study:
    if spec is None:
        return build_study(record.submissions)
    request = read_request(spec)
    build_study([*record.submissions, request.submission])  # refuses code that has changed
    return build_study(record.submissions, request.code)


def _one_entry(chosen: xr.Dataset, cube: xr.Dataset) -> xr.Dataset:
    """The one planned entry chosen. Axes on which the plan leaves no choice need no clause."""
    planned = (chosen["state"] != State.UNPLANNED).compute(scheduler="synchronous")
    options = {
        str(dim): chosen[dim][planned.any([d for d in planned.dims if d != dim]).values]
        for dim in planned.dims
    }
    if not planned.any():
        raise InputError("No planned unit has these labels.")
    if unsettled := [f"--where {d}={label_texts(a)[0]}" for d, a in options.items() if a.size > 1]:
        raise InputError(f"Choose one unit: add, for example, {' '.join(unsettled)}")
    entry = cube.sel({dim: axis.values[0] for dim, axis in options.items()})
    return entry.compute(scheduler="synchronous")


def _label(axis: Axis, coordinate: xr.DataArray) -> Label:
    return (
        coordinate.values.astype("datetime64[D]").item() if axis.type is date else coordinate.item()
    )


def _block(study: Study, labels: Sequence[Label]) -> Block:
    """The entry in the study's own spelling, which may have a word where the cube has a number."""
    axes = study.layout.axes[:-1]
    return next(
        Block(block.cell, (method,), [labels[-1]])
        for block in study.plan()
        for method in block.methods
        if list(map(on_disk, axes, (*block.cell, *method))) == labels[:-1]
    )


def _recompute(
    study: Study, block: Block, stored_pilots: Mapping[str, float]
) -> tuple[dict[str, Floats], Detail | None]:
    study.warm_up(notify)
    pilots = dict(stored_pilots)
    for key in set(study.pilots(block)) - set(pilots):
        value = worker.compute_pilot(study, key)
        if isinstance(value, worker.Raised):
            raise RunError(f"The pilot {key} failed:\n{value.traceback.rstrip()}")
        pilots[key] = value
    computed = worker.compute(study, block, pilots)
    if computed.failed.any():
        raise UnitError(computed.tracebacks[0, 0], _data_of_failed(study, block, pilots))
    with worker.one_thread():
        detail = study.explain(block.cell, block.methods[0], block.units[0], pilots)
    return {name: values[0, 0] for name, values in computed.values.items()}, detail


def _data_of_failed(study: Study, block: Block, pilots: Mapping[str, float]) -> Detail | None:
    """All methods see a unit's same data, so any that works can show it."""
    planned = (each for each in study.plan() if each.cell == block.cell)
    for method in dict.fromkeys(method for each in planned for method in each.methods):
        with suppress(Exception, SystemExit), worker.one_thread():
            return study.explain(block.cell, method, block.units[0], pilots)
    return None


def _stored(study: Study, block: Block, entry: xr.Dataset) -> dict[str, Floats]:
    found = {}
    for variable in study.layout.variables:
        values = entry.get(variable.name, xr.DataArray(np.nan))  # An older store may lack one.
        if variable.by and values.ndim:
            values = values.reindex(
                {variable.by.name: list(study.labels_by(variable.by, block.cell))}
            )
        found[variable.name] = values.values
    return found


def _flatten(study: Study, block: Block, values: Mapping[str, Floats]) -> dict[str, float]:
    flat: dict[str, float] = {}
    for variable in study.layout.variables:
        names = [variable.name]
        if variable.by:
            names = [f"{variable.name}[{by}]" for by in study.labels_by(variable.by, block.cell)]
        flat |= dict(
            zip(names, np.broadcast_to(values[variable.name], len(names)).tolist(), strict=True)
        )
    return flat
