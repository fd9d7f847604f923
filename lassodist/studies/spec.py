"""What the specs of all kinds of study have in common."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from lassodist.estimators.entry import Entry, Whole
from lassodist.inputs.cluster import ClusterSpec
from lassodist.inputs.model import Model
from lassodist.inputs.specfile import Problem, SpecFile
from lassodist.seam import Submission

Seed = Annotated[Whole, Field(ge=0, lt=2**63)]
Count = Annotated[Whole, Field(ge=1)]
MOST_ENTRIES = 200_000_000  # of `state`: 140 times the paper's simulations
MOST_CELLS = 100_000


def check_size(file: SpecFile, key: str, cells: int, entries_in_each: int) -> None:
    """Refuse a study by its counts, before anything of that size is built."""
    for what, count, most in (
        ("cells", cells, MOST_CELLS),
        ("results", cells * entries_in_each, MOST_ENTRIES),
    ):
        if count > most:
            message = f"the study has {count:,} {what}, past the limit of {most:,}. Split it."
            file.refuse([Problem((key,), message)])


class Resolved(NamedTuple):
    submission: Submission
    unit_bytes: int
    notices: Sequence[str] = ()


class StudySpec(Model):
    # Values that can cause no complaint. They take the place of faulty ones while the rest of
    # a spec is checked.
    stand_ins: ClassVar[dict[str, Any]] = {
        "cluster": None,
        "seed": 0,
        "replications": 1,
        "schemes": {"kind": "fixed", "penalty": 1},
    }

    kind: str
    cluster: ClusterSpec | None = Field(default=None, exclude=True)
    """Where to run. It never affects a result, and is not stored."""

    def entries(self) -> Iterator[tuple[str, int, Entry]]:
        """Each named entry, with its key and its place in the list."""
        for key, value in self:
            if isinstance(value, list):
                yield from (
                    (key, i, item) for i, item in enumerate(value) if isinstance(item, Entry)
                )

    def stored(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)
