"""Where each label lies in the arrays, and how the arrays are cut into chunks.

Labels are only ever appended, so growth moves no result. Results are read, committed and
repaired by *slab*: one cell, all its methods, and one chunk's worth of units.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lassodist.seam import Axis, Label, Layout, Study

STATE = "state"
Index = tuple[int, ...]
Positions = NDArray[np.intp]


class Slab(NamedTuple):
    cell: Index
    number: int


@dataclass(frozen=True)
class Grid:
    layout: Layout
    labels: Mapping[str, Sequence[Label]]  # by axis, in the order on disk
    chunks: Mapping[str, int]  # by axis
    cells: tuple[Index, ...]  # those planned

    @cached_property
    def arrays(self) -> dict[str, tuple[Axis, ...]]:
        """The axes of `state` and of each variable."""
        axes = self.layout.axes
        return {STATE: axes} | {
            v.name: (*axes, v.by) if v.by else axes for v in self.layout.variables
        }

    @property
    def slab_length(self) -> int:
        return self.chunks[self.layout.unit_axis.name]

    def shape(self, axes: Iterable[Axis]) -> Index:
        return tuple(len(self.labels[axis.name]) for axis in axes)

    def slabs(self, cell: Index) -> list[Slab]:
        units = len(self.labels[self.layout.unit_axis.name])
        return [Slab(cell, number) for number in range(-(-units // self.slab_length))]

    def all_slabs(self) -> list[Slab]:
        return [slab for cell in self.cells for slab in self.slabs(cell)]

    def __contains__(self, slab: Slab) -> bool:
        return slab.cell in self._planned and len(self.units(slab)) > 0

    def units(self, slab: Slab) -> Sequence[Label]:
        start = slab.number * self.slab_length
        return self.labels[self.layout.unit_axis.name][start : start + self.slab_length]

    def slab_shape(self, array: str, slab: Slab) -> Index:
        """Methods (an axis each) × units (× the variable's extra axis)."""
        extra = self.arrays[array][len(self.layout.axes) :]
        return (*self.shape(self.layout.method_axes), len(self.units(slab)), *self.shape(extra))

    def chunk_shape(self, array: str) -> Index:
        """Like `slab_shape`, without the cell's axes, along which a chunk has length 1."""
        return tuple(self.chunks[a.name] for a in self.arrays[array][len(self.layout.cell_axes) :])

    def pieces(self, array: str, slab: Slab) -> Iterator[tuple[str, tuple[slice, ...]]]:
        """The key of each of a slab's chunks, and the part of the slab that it holds."""
        shape, chunk = self.slab_shape(array, slab), self.chunk_shape(array)
        unit = len(self.layout.method_axes)
        for place in product(*(range(-(-n // c)) for n, c in zip(shape, chunk, strict=True))):
            index = (*slab.cell, *place[:unit], slab.number, *place[unit + 1 :])
            part = tuple(slice(i * c, (i + 1) * c) for i, c in zip(place, chunk, strict=True))
            yield f"{array}/c.{'.'.join(map(str, index))}", part

    def index(self, axes: Sequence[Axis], labels: Sequence[Label]) -> Index:
        """The position of one label on each of several axes."""
        return tuple(
            int(self.positions(a, [label])[0]) for a, label in zip(axes, labels, strict=True)
        )

    def positions(self, axis: Axis, labels: Sequence[Label]) -> Positions:
        if isinstance(self.labels[axis.name], range) and isinstance(labels, range):
            return np.arange(labels.start, labels.stop, labels.step)
        stored = [on_disk(axis, label) for label in labels]
        if isinstance(self.labels[axis.name], range):
            return np.array(stored, np.intp)
        return np.array([self._positions[axis.name][label] for label in stored], np.intp)

    def describe(self, slab: Slab) -> str:
        """The slab in a user's terms: `dgp=dgp1 n=120 replication=0..2047`."""
        units = self.units(slab)
        cell = zip(self.layout.cell_axes, slab.cell, strict=True)
        words = [f"{axis.name}={spoken(axis, self.labels[axis.name][i])}" for axis, i in cell]
        return " ".join([*words, f"{self.layout.unit_axis.name}={min(units)}..{max(units)}"])

    @cached_property
    def _planned(self) -> frozenset[Index]:
        return frozenset(self.cells)

    @cached_property
    def _positions(self) -> dict[str, dict[Label, int]]:
        listed = {name: ls for name, ls in self.labels.items() if not isinstance(ls, range)}
        return {name: {label: i for i, label in enumerate(ls)} for name, ls in listed.items()}


def on_disk(axis: Axis, label: Label) -> Label:
    return axis.words.get(label, label) if isinstance(label, str) else label


def spoken(axis: Axis, label: Label) -> str | int:
    """A label as specs and JSON write it."""
    if isinstance(label, date):
        return label.isoformat()
    return next((word for word, number in axis.words.items() if number == label), label)


def extra_axes(layout: Layout) -> list[Axis]:
    return list({v.by.name: v.by for v in layout.variables if v.by}.values())


def all_axes(layout: Layout) -> list[Axis]:
    return [*layout.axes, *extra_axes(layout)]


def grow(grid: Grid | None, study: Study) -> Grid:
    """The least grid that holds the study's plan and leaves all of `grid` in its place."""
    layout, plan = study.layout, study.plan()
    cells = list(dict.fromkeys(block.cell for block in plan))
    methods = list(dict.fromkeys(method for block in plan for method in block.methods))
    wanted: dict[str, Iterable[Sequence[Label]]] = {layout.unit_axis.name: [b.units for b in plan]}
    for axes, rows in (layout.cell_axes, cells), (layout.method_axes, methods):
        wanted |= {axis.name: [[row[i] for row in rows]] for i, axis in enumerate(axes)}
    wanted |= {a.name: [study.labels_by(a, cell) for cell in cells] for a in extra_axes(layout)}

    held = grid.labels if grid else {}
    labels = {a.name: _extend(a, held.get(a.name, ()), wanted[a.name]) for a in all_axes(layout)}
    chunks = _choose_chunks(layout, labels) | dict(grid.chunks if grid else {})
    index = Grid(layout, labels, chunks, ()).index
    planned = [*(grid.cells if grid else ()), *(index(layout.cell_axes, cell) for cell in cells)]
    return Grid(layout, labels, chunks, tuple(dict.fromkeys(planned)))


def _extend(
    axis: Axis, held: Sequence[Label], wanted: Iterable[Sequence[Label]]
) -> Sequence[Label]:
    runs = [run for run in (held, *wanted) if len(run)]
    if runs and all(run == range(len(run)) for run in runs):  # replications: never spelled out
        return range(max(map(len, runs)))
    new = {on_disk(axis, label) for run in runs for label in run} - set(held)
    return [*held, *sorted(new)]


def _choose_chunks(layout: Layout, labels: Mapping[str, Sequence[Label]]) -> dict[str, int]:
    """Chunks of up to about a megabyte: few files for a quota, and cheap to write again."""
    units = 128 if layout.unit_axis.type is date else 2048
    return (
        {axis.name: 1 for axis in layout.cell_axes}
        | {axis.name: min(max(len(labels[axis.name]), 2), 8) for axis in layout.method_axes}
        | {layout.unit_axis.name: units}
        | {axis.name: 2**14 // units for axis in extra_axes(layout)}
    )
