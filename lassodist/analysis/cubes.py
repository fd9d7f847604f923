"""What the analysis knows of a cube's dimensions, and how it reads one larger than memory."""

from collections.abc import Callable, Sequence

import xarray as xr

from lassodist.errors import InputError
from lassodist.seam import State

# Methods share a unit's data, so they are never read apart.
METHOD_DIMS = ("estimator", "scheme")
_UNIT_DIMS = {"simulation": "replication", "forecast": "date", "spectrum": "replication"}
_PIECE_BYTES = 32 * 2**20


def kind_of(cube: xr.Dataset) -> str:
    """simulation, forecast or spectrum."""
    if not isinstance(cube, xr.Dataset) or "state" not in cube:
        raise InputError("Expected a cube from lassodist.open, with its variable 'state'.")
    if "kind" in cube.attrs:
        return str(cube.attrs["kind"])
    # Some of xarray's operations drop attributes.
    if "date" in cube.coords:
        return "forecast"
    return "spectrum" if "process" in cube.coords else "simulation"


def unit_dim(cube: xr.Dataset) -> str:
    return _UNIT_DIMS[kind_of(cube)]


def label_dims(cube: xr.Dataset) -> list[str]:
    """The dimensions of `state` but the replication or date."""
    return [str(dim) for dim in cube["state"].dims if dim != unit_dim(cube)]


def cell_dims(cube: xr.Dataset) -> list[str]:
    return [dim for dim in label_dims(cube) if dim not in METHOD_DIMS]


def planned(cube: xr.Dataset) -> xr.DataArray:
    return cube["state"] > State.UNPLANNED


def finished(cube: xr.Dataset) -> xr.Dataset:
    """The variables in memory, NaN wherever `state` does not vouch for them."""
    # `state` is read first because it is written last: a run may be under way.
    done = cube["state"].compute() == State.DONE
    return cube.drop_vars("state").compute().where(done)


def reduce_cells(
    cube: xr.Dataset, variables: Sequence[str], reduce: Callable[[xr.Dataset], xr.Dataset]
) -> xr.Dataset:
    """Apply `reduce` to the finished values of a few cells at a time, and join the results."""
    cube = cube[[*dict.fromkeys(variables), "state"]]
    dim = next((dim for dim in cell_dims(cube) if cube.sizes[dim] > 1), None)
    if dim is None or cube.nbytes <= _PIECE_BYTES:
        return reduce(finished(cube))
    pieces = (cube.isel({dim: slice(i, i + 1)}) for i in range(cube.sizes[dim]))
    reduced = [reduce_cells(piece, variables, reduce) for piece in pieces]
    return xr.concat(reduced, dim, data_vars="all", coords="minimal", compat="override")
