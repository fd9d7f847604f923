"""The one seam: what a study tells the runtime and the store, which know nothing of the LASSO.

A *unit* is one replication or date. A *method* is one label on each axis whose entries share a
unit's data (estimator and scheme). A *cell* is one label on each of the remaining axes.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Label = str | int | date
Cell = tuple[Label, ...]
Method = tuple[Label, ...]
Notify = Callable[[str], None]


class State(IntEnum):
    UNPLANNED = 0
    PENDING = 1
    DONE = 2
    FAILED = 3


@dataclass(frozen=True)
class Axis:
    """A dimension of the cube."""

    name: str
    type: type[str] | type[int] | type[date]
    # Words allowed on an integer axis, with the number that stands for each on disk.
    words: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """A float64 result over all of a cube's axes and, if `by` is given, one more."""

    name: str
    description: str
    by: Axis | None = None


@dataclass(frozen=True)
class Layout:
    """The shape of one kind of cube. `state` spans `axes`, in that order."""

    kind: str
    cell_axes: tuple[Axis, ...]
    method_axes: tuple[Axis, ...]
    unit_axis: Axis
    variables: tuple[Variable, ...]

    @property
    def axes(self) -> tuple[Axis, ...]:
        return (*self.cell_axes, *self.method_axes, self.unit_axis)


@dataclass(frozen=True)
class Block:
    """Some methods by some units of one cell. A study without method axes has the method `()`."""

    cell: Cell
    methods: tuple[Method, ...]
    units: Sequence[Label]


@dataclass(frozen=True)
class Submission:
    """What the store keeps of one spec: enough to plan and compute it again, and no code."""

    spec: Mapping[str, Any]  # checked, JSON-serialisable, without `cluster`
    data: bytes | None = None  # a backtest's table, as `Panel.to_bytes` writes it


@dataclass(frozen=True)
class Detail:
    """The inside of one fit. The last four fields are None where the method has none."""

    regressors: Sequence[str]
    X: Floats
    y: Floats
    x_new: Floats
    penalty: float
    penalties: Floats | None = None  # descending
    coef_path: Floats | None = None  # penalties × regressors
    criterion: Floats | None = None  # what the scheme minimised, at `penalties`
    criterion_name: str | None = None


class Study(Protocol):
    """Everything submitted to one store. It is pickled, and sent to each worker once."""

    @property
    def layout(self) -> Layout: ...

    def plan(self) -> list[Block]:
        """What the submissions ask for. Blocks may overlap: the plan is their union."""

    def labels_by(self, axis: Axis, cell: Cell) -> Sequence[str]:
        """The labels that this cell's results have on a variable's extra axis."""

    def outdated(self, earlier: "Study") -> Sequence[Label]:
        """Units to compute again in every cell, because data has arrived since `earlier`."""

    def unavailable(self, cell: Cell, method: Method) -> str | None:
        """Why this cannot be computed now: it needs a user's code, which no store holds."""

    def warm_up(self, notify: Notify) -> None:
        """Compile or load whatever `compute` needs, saying so if that takes long."""

    def pilots(self, block: Block) -> list[str]:
        """Keys of the numbers that must be computed, and stored, before this block."""

    def compute_pilot(self, key: str) -> float: ...

    def compute(self, block: Block, pilots: Mapping[str, float]) -> dict[str, Floats]:
        """Each variable, as methods × units (× `labels_by`).

        An entry depends on its own labels alone, never on the rest of the block.
        """

    def explain(
        self, cell: Cell, method: Method, unit: Label, pilots: Mapping[str, float]
    ) -> Detail | None:
        """The data and path behind one entry; None if the study fits nothing."""
