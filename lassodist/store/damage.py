"""Find the files of a store that are not as they were written. Nothing here writes."""

from collections.abc import Iterable
from dataclasses import dataclass

from lassodist.seam import State
from lassodist.store import record as records
from lassodist.store.chunks import describe_fault, intact, read_slab
from lassodist.store.files import Files, Location
from lassodist.store.grid import STATE, Grid, Slab
from lassodist.store.location import locate
from lassodist.store.record import Record


@dataclass(frozen=True)
class Fault:
    key: str
    problem: str
    holds: str | None = None

    def __str__(self) -> str:
        return f"{self.key} {self.problem}" + (f": {self.holds}" if self.holds else "")


def verify(path: Location) -> list[Fault]:
    files = locate(path)
    record, grid = records.load_grid(files)
    by_slab = files.map(lambda slab: slab_faults(files, grid, slab), grid.all_slabs())
    return [*bookkeeping_faults(files, record), *(fault for found in by_slab for fault in found)]


def bookkeeping_faults(files: Files, record: Record) -> list[Fault]:
    """Faults in the record, the data kept, Zarr's metadata and the labels."""
    found = [Fault(key, problem) for key, problem in records.faults(files, record)]
    if record.growing:
        return [*found, Fault("zarr.json", "may be out of date: a growth has not finished")]
    contents = files.map(files.read, record.checksums)
    for (key, sha256), content in zip(record.checksums.items(), contents, strict=True):
        if content is None or records.digest(content) != sha256:
            found.append(Fault(key, describe_fault(content)))
    return found


def slab_faults(files: Files, grid: Grid, slab: Slab) -> list[Fault]:
    """A planned slab has every chunk of `state`, and one with a done unit has all its chunks."""
    found = _chunk_faults(files, grid, slab, [STATE])
    if found or not (read_slab(files, grid, STATE, slab) == State.DONE).any():
        return found
    return _chunk_faults(files, grid, slab, [variable.name for variable in grid.layout.variables])


def _chunk_faults(files: Files, grid: Grid, slab: Slab, arrays: Iterable[str]) -> list[Fault]:
    keys = [key for array in arrays for key, _ in grid.pieces(array, slab)]
    return [
        Fault(key, describe_fault(content), grid.describe(slab))
        for key in keys
        if not intact(content := files.read(key))
    ]
