"""How far a store has come."""

from dataclasses import dataclass

import numpy as np

from lassodist.seam import State
from lassodist.store.chunks import read_slab
from lassodist.store.files import Location
from lassodist.store.grid import STATE
from lassodist.store.location import locate
from lassodist.store.lock import Holder, holder
from lassodist.store.record import Failure, load_grid


@dataclass(frozen=True)
class Status:
    """The counts are of planned entries of `state`."""

    kind: str
    done: int
    failed: int
    pending: int
    writer: Holder | None
    failures: list[Failure]
    growing: bool  # A larger plan is recorded, which the counts do not cover yet.

    @property
    def total(self) -> int:
        return self.done + self.failed + self.pending


def read_status(path: Location) -> Status:
    files = locate(path)
    record, grid = load_grid(files)
    by_slab = files.map(
        lambda slab: np.bincount(read_slab(files, grid, STATE, slab).ravel(), minlength=len(State)),
        grid.all_slabs(),
    )
    done, failed, pending = (
        sum(int(counts[state]) for counts in by_slab)
        for state in (State.DONE, State.FAILED, State.PENDING)
    )
    failures, growing = record.failures if failed else [], record.growing is not None
    return Status(record.kind, done, failed, pending, holder(files), failures, growing)
