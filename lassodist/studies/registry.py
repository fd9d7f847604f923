"""The kinds of study."""

from collections.abc import Mapping, Sequence

from pydantic import ValidationError

from lassodist.errors import InputError
from lassodist.seam import Study, Submission
from lassodist.studies.base import BaseStudy
from lassodist.studies.definitions import describe_change, refuse_changes
from lassodist.studies.forecast.study import Backtest
from lassodist.studies.simulation.study import Simulation
from lassodist.studies.spectrum import Spectrum

STUDIES: dict[str, type[BaseStudy]] = {
    study.layout.kind: study for study in (Simulation, Backtest, Spectrum)
}
LAYOUTS = {kind: study.layout for kind, study in STUDIES.items()}


def build_study(submissions: Sequence[Submission], code: Mapping[str, str] | None = None) -> Study:
    """The union of these submissions, oldest first. It runs none of the users' `code`."""
    first, *later = (submission.spec["kind"] for submission in submissions)
    refuse_changes([describe_change("kind", first, kind) for kind in later if kind != first])
    try:
        return STUDIES[first](submissions, code or {})
    except ValidationError as error:
        key = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(
            f"The store holds a spec that this version of lassodist cannot run ({key}). "
            "Upgrade lassodist to the version that wrote it."
        ) from None
