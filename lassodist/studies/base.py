"""The parts of the seam that not every study needs."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from lassodist.inputs.specfile import SpecFile
from lassodist.seam import (
    Axis,
    Block,
    Cell,
    Detail,
    Floats,
    Label,
    Layout,
    Method,
    Notify,
    Study,
    Submission,
)
from lassodist.studies.spec import Resolved, StudySpec


class BaseStudy(ABC):
    """A `Study` with no extra axis, data, users' code, kernel or pilots."""

    spec_model: type[StudySpec]
    layout: Layout

    @staticmethod
    @abstractmethod
    def resolve(spec: Any, file: SpecFile, frame: pd.DataFrame | None) -> Resolved:
        """Read a spec's data if it has any, and refuse an impossible study."""

    @abstractmethod
    def __init__(self, submissions: Sequence[Submission], code: Mapping[str, str]) -> None: ...

    @abstractmethod
    def plan(self) -> list[Block]: ...

    @abstractmethod
    def compute(self, block: Block, pilots: Mapping[str, float]) -> dict[str, Floats]: ...

    def labels_by(self, axis: Axis, cell: Cell) -> Sequence[str]:
        return ()

    def outdated(self, earlier: Study) -> Sequence[Label]:
        return ()

    def unavailable(self, cell: Cell, method: Method) -> str | None:
        return None

    def warm_up(self, notify: Notify) -> None:
        return None

    def pilots(self, block: Block) -> list[str]:
        return []

    def compute_pilot(self, key: str) -> float:
        raise KeyError(key)

    def explain(
        self, cell: Cell, method: Method, unit: Label, pilots: Mapping[str, float]
    ) -> Detail | None:
        return None
