"""What is planned and not done. Nothing here writes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lassodist.seam import Block, Label, State, Study
from lassodist.store.chunks import States, blank, corner, read_slab
from lassodist.store.damage import Fault, slab_faults
from lassodist.store.files import Files
from lassodist.store.grid import STATE, Grid, Index, Positions, Slab

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Finding:
    """One slab as it is on disk, and as it should be."""

    slab: Slab
    stored: States | None  # None if new or damaged
    state: States
    faults: list[Fault]
    missing: list[Block]


class Survey:
    """Sets a study's plan, which fits `grid`, against a store that has the grid `old`."""

    def __init__(self, files: Files, old: Grid | None, grid: Grid, study: Study) -> None:
        self._files, self._old, self._grid = files, old, grid
        layout, plan = grid.layout, study.plan()
        self._blocks: dict[Index, list[Block]] = {}
        for block in plan:
            self._blocks.setdefault(grid.index(layout.cell_axes, block.cell), []).append(block)
        methods = {method for block in plan for method in block.methods}
        self._places = {method: grid.index(layout.method_axes, method) for method in methods}
        self._methods = {place: method for method, place in self._places.items()}
        # Units done before the layout gained a variable lack it.
        self._keeps_results = old is not None and old.arrays.keys() >= grid.arrays.keys()

    def cell(self, cell: Index, outdated: Sequence[Label] = ()) -> Iterator[Finding]:
        planned = self._planned(cell)
        stale = np.zeros(planned.shape[-1], bool)
        stale[self._grid.positions(self._grid.layout.unit_axis, outdated)] = True
        for slab in self._grid.slabs(cell):
            start = slab.number * self._grid.slab_length
            part = slice(start, start + self._grid.slab_length)
            yield self._slab(slab, planned[..., part], stale[part])

    def _planned(self, cell: Index) -> Mask:
        layout = self._grid.layout
        planned = np.zeros(self._grid.shape([*layout.method_axes, layout.unit_axis]), bool)
        for block in self._blocks.get(cell, ()):
            units = self._grid.positions(layout.unit_axis, block.units)
            for method in block.methods:
                planned[self._places[method]][units] = True
        return planned

    def _slab(self, slab: Slab, planned: Mask, stale: Mask) -> Finding:
        stored, faults = self._stored(slab)
        state = blank(STATE, planned.shape)
        if stored is not None and self._keeps_results:
            state[corner(stored.shape)] = stored
        state[planned & ((state == State.UNPLANNED) | stale)] = State.PENDING
        missing = list(self._as_blocks(slab, planned & (state != State.DONE)))
        return Finding(slab, stored, state, faults, missing)

    def _stored(self, slab: Slab) -> tuple[States | None, list[Fault]]:
        if self._old is None or slab not in self._old:
            return None, []
        faults = slab_faults(self._files, self._old, slab)
        return None if faults else read_slab(self._files, self._old, STATE, slab), faults

    def _as_blocks(self, slab: Slab, missing: Mask) -> Iterator[Block]:
        """Units that lack the same methods form a block, so that they share their data."""
        places = list(np.ndindex(missing.shape[:-1]))
        left = missing.reshape(len(places), -1)
        while (lacking := left.any(axis=0)).any():
            pattern = left[:, lacking.argmax()].copy()
            alike = (left == pattern[:, None]).all(axis=0)
            left[:, alike] = False
            methods = tuple(self._methods[places[i]] for i in np.flatnonzero(pattern))
            units = _pick(self._grid.units(slab), np.flatnonzero(alike))
            yield Block(self._blocks[slab.cell][0].cell, methods, units)


def _pick(units: Sequence[Label], offsets: Positions) -> Sequence[Label]:
    if offsets[-1] - offsets[0] + 1 == len(offsets):
        return units[int(offsets[0]) : int(offsets[-1]) + 1]
    return [units[offset] for offset in offsets]
