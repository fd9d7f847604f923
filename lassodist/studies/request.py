"""From a user's spec to a submission. Whatever can be refused is refused here, before any run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from lassodist.errors import suggestion
from lassodist.inputs.cluster import ClusterSpec
from lassodist.inputs.specfile import Problem, SpecFile, load_spec
from lassodist.seam import Submission
from lassodist.studies.registry import STUDIES
from lassodist.studies.sources import read_sources
from lassodist.studies.spec import StudySpec


@dataclass(frozen=True)
class Request:
    submission: Submission
    code: dict[str, str]  # users' files by hash: for the workers, never for the store
    cluster: ClusterSpec | None
    notices: list[str]
    unit_bytes: int


def read_request(
    spec: str | Path | Mapping[str, Any],
    overrides: Sequence[str] = (),
    data: pd.DataFrame | None = None,
) -> Request:
    file = load_spec(spec, overrides)
    model = _model(file)
    with file.checking(model, model.stand_ins) as checked:
        if data is not None and checked.kind != "forecast":
            file.refuse([Problem(("kind",), "only a forecast takes data.")])
        checked, code = read_sources(checked, file)
        submission, memory, notices = STUDIES[checked.kind].resolve(checked, file, data)
    cluster = checked.cluster.relative_to(file.folder) if checked.cluster else None
    return Request(submission, code, cluster, list(notices), memory)


def _model(file: SpecFile) -> type[StudySpec]:
    kind, choices = file.data.get("kind"), f" Choose from {', '.join(STUDIES)}."
    if not isinstance(kind, str):
        file.refuse([Problem(("kind",), f"the kind of study is required.{choices}")])
    if kind not in STUDIES:
        hint = suggestion(kind, STUDIES) or choices
        file.refuse([Problem(("kind",), f"{kind[:60]!r} is no kind of study.{hint}")])
    return STUDIES[kind].spec_model
