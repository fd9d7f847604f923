"""Slabs to and from Zarr chunks.

Zarr's own arrays read a lost chunk as fill and never sync a file, so chunks pass through its
codecs here instead. `metadata` declares the same codecs, for every other reader.
"""

from typing import Any, TypeGuard

import google_crc32c
import numpy as np
from numcodecs import Zstd
from numpy.typing import NDArray

from lassodist.errors import RunError
from lassodist.seam import State
from lassodist.store.files import Files
from lassodist.store.grid import STATE, Grid, Index, Slab

ZSTD_LEVEL = 1
States = NDArray[np.uint8]
_ZSTD = Zstd(ZSTD_LEVEL)


class DamageError(RunError):
    """A file of the store is not as it was written."""


def blank(array: str, shape: Index) -> NDArray[Any]:
    if array == STATE:
        return np.full(shape, State.UNPLANNED, "u1")
    return np.full(shape, np.nan, "<f8")


def intact(content: bytes | None) -> TypeGuard[bytes]:
    return content is not None and len(content) > 4 and _checksum(content[:-4]) == content[-4:]


def describe_fault(content: bytes | None) -> str:
    return "is missing" if content is None else "is truncated or altered (its checksum fails)"


def read_slab(files: Files, grid: Grid, array: str, slab: Slab) -> NDArray[Any]:
    values = blank(array, grid.slab_shape(array, slab))
    for key, part in grid.pieces(array, slab):
        content = files.read(key)
        if not intact(content):
            raise DamageError(
                f"{files.name} is damaged: {key} {describe_fault(content)}. It holds "
                f"{grid.describe(slab)}. To compute that again: lassodist resume {files.name}"
            )
        chunk = np.frombuffer(_ZSTD.decode(content[:-4]), values.dtype)
        values[part] = chunk.reshape(grid.chunk_shape(array))[corner(values[part].shape)]
    return values


def read_done(files: Files, grid: Grid, array: str, slab: Slab, state: States) -> NDArray[Any]:
    """A variable's slab, NaN wherever `state` does not vouch for it."""
    done = state == State.DONE
    if not done.any():
        return blank(array, grid.slab_shape(array, slab))
    values = read_slab(files, grid, array, slab)
    values[~done] = np.nan
    return values


def write_slab(files: Files, grid: Grid, array: str, slab: Slab, values: NDArray[Any]) -> None:
    for key, part in grid.pieces(array, slab):
        chunk = blank(array, grid.chunk_shape(array))
        chunk[corner(values[part].shape)] = values[part]
        files.write(key, encode(chunk))


def encode(chunk: NDArray[Any]) -> bytes:
    packed = bytes(_ZSTD.encode(chunk))
    return packed + _checksum(packed)


def corner(shape: Index) -> tuple[slice, ...]:
    """Where an array of this shape lies within a larger one."""
    return tuple(slice(length) for length in shape)


def _checksum(content: bytes) -> bytes:
    return google_crc32c.value(content).to_bytes(4, "little")
