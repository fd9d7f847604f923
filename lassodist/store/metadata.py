"""The files that make a store a Zarr group which xarray opens: metadata and labels.

All of them follow from the grid, so they are written anew whenever it grows or one is damaged.
"""

from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lassodist.seam import Axis, State
from lassodist.store.chunks import ZSTD_LEVEL, blank
from lassodist.store.files import PRIVATE
from lassodist.store.grid import STATE, Grid, all_axes
from lassodist.store.record import FORMAT, FORMAT_KEY

_DAYS = {"units": "days since 1970-01-01", "calendar": "proleptic_gregorian"}


def cube_attributes(grid: Grid) -> dict[str, Any]:
    return {"kind": grid.layout.kind, FORMAT_KEY: FORMAT}


def array_attributes(grid: Grid, array: str) -> dict[str, Any]:
    if array == STATE:
        return _flags({state.name.lower(): state.value for state in State})
    return {"long_name": next(v.description for v in grid.layout.variables if v.name == array)}


def axis_attributes(axis: Axis) -> dict[str, Any]:
    return _flags(dict(axis.words)) if axis.words else {}


def label_array(grid: Grid, axis: Axis) -> NDArray[Any]:
    dtype = {str: "object", int: "int64", date: "datetime64[D]"}[axis.type]
    return np.array(grid.labels[axis.name], dtype)


def render(grid: Grid) -> dict[str, bytes]:
    """Each file's content, by key."""
    import zarr  # Slow to import, and a run that adds no label does without it.
    from zarr.codecs import Crc32cCodec, ZstdCodec

    buffers: dict[str, Any] = {}
    store = zarr.storage.MemoryStore(buffers)
    group = zarr.create_group(store, zarr_format=3, attributes=cube_attributes(grid))
    group.create_group(PRIVATE)
    common: dict[str, Any] = {
        "compressors": [ZstdCodec(level=ZSTD_LEVEL), Crc32cCodec()],
        "chunk_key_encoding": {"name": "default", "separator": "."},
        "config": {"write_empty_chunks": True},
    }
    for array in grid.arrays:
        group.create_array(array, **_result_options(grid, array), **common)
    for axis in all_axes(grid.layout):
        labels = label_array(grid, axis)
        stored = group.create_array(axis.name, **_label_options(axis, len(labels)), **common)
        stored[:] = labels if axis.type is str else labels.astype("int64")
    return {key: buffer.to_bytes() for key, buffer in buffers.items()}


def _result_options(grid: Grid, array: str) -> dict[str, Any]:
    axes, fill = grid.arrays[array], blank(array, ())
    return {
        "shape": grid.shape(axes),
        "chunks": tuple(grid.chunks[axis.name] for axis in axes),
        "dtype": fill.dtype,
        "fill_value": fill.item(),
        "dimension_names": [axis.name for axis in axes],
        "attributes": array_attributes(grid, array),
    }


def _label_options(axis: Axis, length: int) -> dict[str, Any]:
    return {
        "shape": (length,),
        "chunks": (max(length, 1),),
        "dtype": str if axis.type is str else "int64",
        "dimension_names": [axis.name],
        "attributes": _DAYS if axis.type is date else axis_attributes(axis),
    }


def _flags(numbers: dict[str, int]) -> dict[str, Any]:
    """Names for numbers, as the CF conventions write them."""
    return {"flag_values": list(numbers.values()), "flag_meanings": " ".join(numbers)}
