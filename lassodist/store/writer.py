"""Save results as they arrive: data first, then `state`, every few seconds, off the main thread."""

import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import date
from itertools import product

import numpy as np
from numpy.typing import NDArray

from lassodist.seam import Block, Floats, State, Study, Variable
from lassodist.store import record as records
from lassodist.store.chunks import States, read_done, read_slab, write_slab
from lassodist.store.files import Files
from lassodist.store.grid import STATE, Positions, Slab, spoken
from lassodist.store.lock import Lock, explained
from lassodist.store.record import Failure, Record

FLUSH_SECONDS = 3.0
TRACEBACKS_KEPT = 200
_BUFFER_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Result:
    """What became of a block whose units lie in one slab."""

    block: Block
    values: Mapping[str, Floats]  # as `Study.compute` gives them; empty if all failed
    failed: NDArray[np.bool_]  # methods × units
    tracebacks: Mapping[tuple[int, int], str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Placed:
    result: Result
    index: tuple[Positions, ...]  # picks methods × units out of the slab


class Writer:
    def __init__(self, files: Files, lock: Lock, record: Record, study: Study) -> None:
        assert record.grid, "the store is laid out first"
        self._files, self._lock, self._record, self._study = files, lock, record, study
        self._grid = record.grid
        self._results: list[Result] = []
        self._pilots: dict[str, float] = {}
        self._bytes = 0
        self._flushed = time.monotonic()
        self._thread = ThreadPoolExecutor(1, "lassodist-writer")
        self._commit_under_way: Future[None] | None = None

    def add(self, result: Result) -> None:
        self._results.append(result)
        self._bytes += sum(values.nbytes for values in result.values.values())

    def add_pilot(self, key: str, value: float) -> None:
        self._pilots[key] = value

    def tend(self) -> None:
        """Start a commit if one is due, and raise what went wrong with the last.

        Waiting for a slow disk here holds the workers back, which bounds what a crash can lose.
        """
        with explained(self._files, self._lock):
            self._lock.guard()
        if self._bytes > _BUFFER_BYTES or time.monotonic() - self._flushed > FLUSH_SECONDS:
            self._flush()
        elif self._commit_under_way and self._commit_under_way.done():
            self._wait()

    def close(self) -> None:
        """Save all that has arrived."""
        with self._thread:
            self._flush()
            self._wait()

    def _wait(self) -> None:
        if self._commit_under_way:
            with explained(self._files, self._lock):
                self._commit_under_way.result()

    def _flush(self) -> None:
        self._wait()
        if self._results or self._pilots:
            self._commit_under_way = self._thread.submit(self._commit, self._results, self._pilots)
        self._results, self._pilots, self._bytes = [], {}, 0
        self._flushed = time.monotonic()

    def _commit(self, results: list[Result], pilots: dict[str, float]) -> None:
        files, grid = self._files, self._grid
        by_slab: dict[Slab, list[_Placed]] = {}
        for result in results:
            slab, index = self._place(result.block)
            by_slab.setdefault(slab, []).append(_Placed(result, index))
        self._lock.confirm()
        stored = files.map(lambda slab: read_slab(files, grid, STATE, slab), by_slab)
        before = dict(zip(by_slab, stored, strict=True))
        after = {slab: _updated(before[slab], by_slab[slab]) for slab in by_slab}
        self._update_record(results, pilots, after)

        def write(job: tuple[Slab, Variable]) -> None:
            self._write_variable(*job, before[job[0]], by_slab[job[0]])

        files.map(write, product(by_slab, grid.layout.variables))
        files.sync()
        files.map(lambda slab: write_slab(files, grid, STATE, slab, after[slab]), after)
        files.sync()

    def _place(self, block: Block) -> tuple[Slab, tuple[Positions, ...]]:
        grid, layout = self._grid, self._grid.layout
        numbers, offsets = np.divmod(
            grid.positions(layout.unit_axis, block.units), grid.slab_length
        )
        assert numbers.min() == numbers.max(), "a block lies in one slab"
        methods = [
            grid.positions(axis, [method[i] for method in block.methods])[:, None]
            for i, axis in enumerate(layout.method_axes)
        ]
        slab = Slab(grid.index(layout.cell_axes, block.cell), int(numbers[0]))
        return slab, (*methods, offsets[None, :])

    def _write_variable(
        self, slab: Slab, variable: Variable, state: States, arrivals: list[_Placed]
    ) -> None:
        values = read_done(self._files, self._grid, variable.name, slab, state)
        if variable.by:
            labels = self._study.labels_by(variable.by, arrivals[0].result.block.cell)
            extra = self._grid.positions(variable.by, labels)
        for placed in arrivals:
            if placed.result.values:
                index = placed.index
                if variable.by:
                    index = (*(positions[..., None] for positions in index), extra)
                values[index] = placed.result.values[variable.name]
        write_slab(self._files, self._grid, variable.name, slab, values)

    def _update_record(
        self, results: list[Result], pilots: dict[str, float], states: Mapping[Slab, States]
    ) -> None:
        """Pilots and tracebacks reach the disk before the results that they explain."""
        old = [failure for failure in self._record.failures if self._still_fails(failure, states)]
        new = [
            self._failure(r.block, *at, text) for r in results for at, text in r.tracebacks.items()
        ]
        failures = list({f.where: f for f in [*old, *new]}.values())[:TRACEBACKS_KEPT]
        if pilots or failures != self._record.failures:
            self._record.pilots = self._record.pilots | pilots
            self._record.failures = failures
            records.save(self._files, self._record)

    def _failure(self, block: Block, method: int, unit: int, traceback: str) -> Failure:
        labels = (*block.cell, *block.methods[method], block.units[unit])
        pairs = zip(self._grid.layout.axes, labels, strict=True)
        return Failure({axis.name: spoken(axis, label) for axis, label in pairs}, traceback)

    def _still_fails(self, failure: Failure, states: Mapping[Slab, States]) -> bool:
        layout = self._grid.layout
        labels = [
            date.fromisoformat(str(label)) if axis.type is date else label
            for axis, label in zip(layout.axes, failure.labels.values(), strict=True)
        ]
        *index, unit = self._grid.index(layout.axes, labels)
        number, offset = divmod(unit, self._grid.slab_length)
        split = len(layout.cell_axes)
        state = states.get(Slab(tuple(index[:split]), number))
        return state is None or state[(*index[split:], offset)] == State.FAILED


def _updated(state: States, arrivals: list[_Placed]) -> States:
    state = state.copy()
    for placed in arrivals:
        state[placed.index] = np.where(placed.result.failed, State.FAILED, State.DONE)
    return state
