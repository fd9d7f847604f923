"""The least eigenvalue of a sample covariance matrix as its dimension grows.

For unit roots it falls towards zero, which is why the LASSO's rates differ from the i.i.d. case
(Mei and Shi, 2024, appendix).
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from lassodist.estimators.entry import OneOrMore, Whole
from lassodist.inputs.specfile import SpecFile
from lassodist.seam import Axis, Block, Cell, Floats, Layout, Submission, Variable
from lassodist.studies.base import BaseStudy
from lassodist.studies.definitions import changed_keys, refuse_changes
from lassodist.studies.spec import Count, Resolved, Seed, StudySpec, check_size
from lassodist.studies.streams import stream

PROCESSES = ("iid", "unit_root")


class SpectrumSpec(StudySpec):
    """The least diagonal entry and eigenvalue of a sample covariance matrix, against its size."""

    kind: Literal["spectrum"]
    seed: Seed
    """With a replication's labels, it decides the random numbers."""
    replications: Count
    """The number of draws in each cell."""
    n: OneOrMore[Annotated[Whole, Field(ge=2)]]
    """Sample sizes."""
    s: OneOrMore[Count]
    """Numbers of series."""

    def cells(self) -> list[Cell]:
        return list(dict.fromkeys(product(PROCESSES, self.n, self.s)))


class Spectrum(BaseStudy):
    spec_model = SpectrumSpec
    layout = Layout(
        kind="spectrum",
        cell_axes=(Axis("process", str), Axis("n", int), Axis("s", int)),
        method_axes=(),
        unit_axis=Axis("replication", int),
        variables=(
            Variable("min_diagonal", "the least diagonal entry of Σ̂, or of Σ̂/n for unit roots"),
            Variable("mean_diagonal", "its mean diagonal entry"),
            Variable("min_eigenvalue", "its least eigenvalue"),
        ),
    )

    @staticmethod
    def resolve(spec: SpectrumSpec, file: SpecFile, frame: pd.DataFrame | None) -> Resolved:
        memory = 3 * 8 * max(spec.s) * (max(spec.n) + max(spec.s))
        cells = len(PROCESSES) * len(set(spec.n)) * len(set(spec.s))
        check_size(file, "replications", cells, spec.replications)
        return Resolved(Submission(spec.stored()), memory)

    def __init__(self, submissions: Sequence[Submission], code: Mapping[str, str]) -> None:
        self._specs = [SpectrumSpec.model_validate(each.spec) for each in submissions]
        refuse_changes(changed_keys(self._specs, ["seed"]))

    def plan(self) -> list[Block]:
        return [
            Block(cell, ((),), range(spec.replications))
            for spec in self._specs
            for cell in spec.cells()
        ]

    def compute(self, block: Block, pilots: Mapping[str, float]) -> dict[str, Floats]:
        rows = np.array([self._measure(block.cell, unit) for unit in block.units])
        return {v.name: rows[np.newaxis, :, k] for k, v in enumerate(self.layout.variables)}

    def _measure(self, cell: Any, replication: Any) -> tuple[float, float, float]:
        process, n, s = cell
        series = stream(self._specs[0].seed, "spectrum", n, s, replication).standard_normal((s, n))
        if process == "unit_root":
            np.cumsum(series, axis=1, out=series)
        series -= series.mean(axis=1, keepdims=True)
        covariance = series @ series.T / (n * n if process == "unit_root" else n)
        diagonal = covariance.diagonal()
        return diagonal.min(), diagonal.mean(), np.linalg.eigvalsh(covariance)[0]
