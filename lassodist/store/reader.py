"""Open a store as a lazy xarray.Dataset."""

from datetime import date
from itertools import product
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from lassodist.seam import Axis
from lassodist.store import metadata
from lassodist.store.chunks import States, blank, read_done, read_slab
from lassodist.store.files import Files, Location
from lassodist.store.grid import STATE, Grid, Index, Positions, Slab, all_axes
from lassodist.store.location import locate
from lassodist.store.record import Record, load, load_grid

_SLABS_A_TASK = 8


def open(path: Location) -> xr.Dataset:
    """Open a store as a lazy Dataset, with every axis sorted.

    Values are NaN wherever `state` is not 2 (done). Reading a damaged part raises RunError.
    A store can be opened during a run; open it again to see what has arrived since.
    """
    files = locate(path)
    _, grid = load_grid(files)
    snapshot = _Snapshot(files, grid)
    coords = {axis.name: _coordinate(snapshot, axis) for axis in all_axes(grid.layout)}
    arrays = {array: _variable(snapshot, array) for array in grid.arrays}
    cube = xr.Dataset(arrays, coords, metadata.cube_attributes(grid))
    cube.encoding["source"] = files.name
    return cube


def read_record(path: Location) -> Record:
    return load(locate(path))


class _Snapshot:
    """Reads each slab's state once, so that all variables agree with it during a run."""

    def __init__(self, files: Files, grid: Grid) -> None:
        self.files, self.grid = files, grid
        self.order = {
            axis.name: np.argsort(metadata.label_array(grid, axis))
            for axis in all_axes(grid.layout)
        }
        self._states: dict[Slab, States] = {}

    def read(self, array: str, slab: Slab) -> NDArray[Any]:
        if slab not in self._states:
            self._states.setdefault(slab, read_slab(self.files, self.grid, STATE, slab))
        state = self._states[slab]
        return state if array == STATE else read_done(self.files, self.grid, array, slab, state)


class _SortedArray:
    """One of the cube's arrays with its axes in label order, as Dask indexes it."""

    def __init__(self, snapshot: _Snapshot, array: str) -> None:
        self._snapshot, self._grid, self._array = snapshot, snapshot.grid, array
        self._orders = [snapshot.order[axis.name] for axis in self._grid.arrays[array]]
        self.shape = tuple(map(len, self._orders))
        self.ndim = len(self.shape)
        self.dtype = blank(array, ()).dtype

    def __getitem__(self, key: tuple[slice | int, ...]) -> NDArray[Any]:
        key = (*key, *[slice(None)] * (self.ndim - len(key)))
        picked = [order[part] for order, part in zip(self._orders, key, strict=True)]
        wanted = [np.atleast_1d(positions) for positions in picked]
        values = blank(self._array, tuple(map(len, wanted)))
        split = len(self._grid.layout.cell_axes)
        cells = product(*(positions.tolist() for positions in wanted[:split]))
        for place, cell in zip(np.ndindex(values.shape[:split]), cells, strict=True):
            self._fill(values[place], cell, wanted[split:])
        return values.reshape([len(positions) for positions in picked if np.ndim(positions)])

    def _fill(self, values: NDArray[Any], cell: Index, wanted: list[Positions]) -> None:
        unit = len(self._grid.layout.method_axes)
        numbers, offsets = np.divmod(wanted[unit], self._grid.slab_length)
        for number in np.unique(numbers).tolist():
            if (slab := Slab(cell, number)) in self._grid:
                here = numbers == number
                part = self._snapshot.read(self._array, slab)
                for i, positions in enumerate([*wanted[:unit], offsets[here], *wanted[unit + 1 :]]):
                    part = part.take(positions, axis=i)
                np.moveaxis(values, unit, 0)[here] = np.moveaxis(part, unit, 0)


def _variable(snapshot: _Snapshot, array: str) -> xr.Variable:
    grid = snapshot.grid
    lengths = {axis.name: 1 for axis in grid.layout.cell_axes}
    lengths[grid.layout.unit_axis.name] = _SLABS_A_TASK * grid.slab_length
    dims = [axis.name for axis in grid.arrays[array]]
    lazy = da.from_array(
        _SortedArray(snapshot, array),
        chunks=tuple(lengths.get(dim, -1) for dim in dims),
        name=False,
        fancy=False,
        meta=blank(array, (0,) * len(dims)),
    )
    return xr.Variable(dims, lazy, metadata.array_attributes(grid, array))


def _coordinate(snapshot: _Snapshot, axis: Axis) -> xr.Variable:
    labels = metadata.label_array(snapshot.grid, axis)[snapshot.order[axis.name]]
    if axis.type is date:
        # The usual nanoseconds span only these years.
        fits = ((labels >= np.datetime64("1678")) & (labels < np.datetime64("2262"))).all()
        labels = labels.astype("datetime64[ns]" if fits else "datetime64[s]")
    return xr.Variable(axis.name, labels, metadata.axis_attributes(axis))
