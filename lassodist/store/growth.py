"""Bring a store in line with a study: create it, grow it, repair it, or finish doing so.

The record first notes the grid to come, then the arrays are extended, then the record makes that
grid the one that readers see. Each step can be done twice, so a crash needs no undoing.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from lassodist.errors import InputError
from lassodist.seam import Block, Label, Notify, State, Study, Submission
from lassodist.store import metadata
from lassodist.store import record as records
from lassodist.store.chunks import DamageError, blank, encode, read_slab, write_slab
from lassodist.store.damage import Fault, bookkeeping_faults
from lassodist.store.files import Files
from lassodist.store.grid import STATE, Grid, Index, Slab, grow
from lassodist.store.missing import Finding, Survey
from lassodist.store.record import Record

_FAULTS_SHOWN = 5


def next_grid(files: Files, record: Record, study: Study) -> Grid:
    held = record.growing or record.grid
    grid = grow(held, study)
    if held and (unknown := held.arrays.keys() - grid.arrays.keys()):
        raise InputError(
            f"{files.name} holds {', '.join(sorted(unknown))}, which this lassodist cannot "
            "compute: a newer one wrote it. Upgrade lassodist."
        )
    return grid


def adopt(
    files: Files,
    record: Record,
    study: Study,
    submissions: Sequence[Submission],
    outdated: Sequence[Label],
    notify: Notify,
) -> list[Block]:
    """Update the store and `record`, and return what is left to compute, by slab."""
    grid = next_grid(files, record, study)
    faults = bookkeeping_faults(files, record) if record.grid and not record.growing else []
    changes = faults or grid != record.grid or list(submissions) != record.submissions
    if changes:
        # Before the new data is recorded: afterwards nothing would tell which units it outdates.
        _mark_pending(files, record.grid, outdated)
        records.keep_data(files, submissions)
        record.submissions, record.growing = list(submissions), grid
        records.save(files, record)
    missing, slab_faults = _settle_slabs(files, record.grid, grid, study)
    if changes:
        _publish(files, record, grid)
    _report(files, [*faults, *slab_faults], notify)
    return missing


def _mark_pending(files: Files, grid: Grid | None, units: Sequence[Label]) -> None:
    def mark(grid: Grid, slab: Slab) -> None:
        stale = np.array([unit in outdated for unit in grid.units(slab)])
        if stale.any():
            with suppress(DamageError):  # A damaged slab is computed again in any case.
                state = read_slab(files, grid, STATE, slab)
                state[stale & (state != State.UNPLANNED)] = State.PENDING
                write_slab(files, grid, STATE, slab, state)

    if grid and (outdated := set(units)):
        files.map(partial(mark, grid), grid.all_slabs())
        files.sync()


def _settle_slabs(
    files: Files, old: Grid | None, grid: Grid, study: Study
) -> tuple[list[Block], list[Fault]]:
    def settle(cell: Index) -> tuple[list[Block], list[Fault]]:
        blocks, faults = [], []
        for finding in survey.cell(cell):
            _settle(files, old, grid, finding)
            blocks += finding.missing
            faults += finding.faults
        return blocks, faults

    survey = Survey(files, old, grid, study)
    found = files.map(settle, grid.cells)
    files.sync()
    return [b for blocks, _ in found for b in blocks], [f for _, faults in found for f in faults]


def _settle(files: Files, old: Grid | None, grid: Grid, finding: Finding) -> None:
    if old and old != grid and (finding.state == State.DONE).any():
        _add_blank_chunks(files, old, grid, finding.slab)
    if finding.stored is None or not np.array_equal(finding.stored, finding.state):
        write_slab(files, grid, STATE, finding.slab, finding.state)


def _add_blank_chunks(files: Files, old: Grid, grid: Grid, slab: Slab) -> None:
    """A slab with results has all its chunks: that is how a lost one is noticed."""
    for variable in grid.layout.variables:
        held = dict(old.pieces(variable.name, slab))
        for key, _ in grid.pieces(variable.name, slab):
            if key not in held:
                files.write(key, encode(blank(variable.name, grid.chunk_shape(variable.name))))


def _publish(files: Files, record: Record, grid: Grid) -> None:
    contents = metadata.render(grid)
    files.map(lambda key: files.write(key, contents[key]), contents)
    files.sync()
    record.grid, record.growing = grid, None
    record.checksums = {key: records.digest(content) for key, content in sorted(contents.items())}
    records.save(files, record)


def _report(files: Files, faults: Sequence[Fault], notify: Notify) -> None:
    if faults:
        lines = [f"  {fault}" for fault in faults[:_FAULTS_SHOWN]]
        more = [f"  and {len(faults) - len(lines)} more"] if len(faults) > len(lines) else []
        notify("\n".join([f"{files.name} is damaged, and is being repaired:", *lines, *more]))
