"""Open a store as the command line selects from it."""

from collections.abc import Sequence

from lassodist.analysis.cubes import planned
from lassodist.analysis.results import Results
from lassodist.errors import InputError
from lassodist.store import reader
from lassodist.store.selection import select


def load(store: str, where: Sequence[str] = (), periods: Sequence[str] = ()) -> Results:
    cube = select(reader.open(store), where)
    # One reading of `state` serves every number, so they agree even while a run goes on.
    cube = cube.assign(state=cube["state"].compute())
    results = Results(cube, reader.read_record(store).submissions).over(periods)
    if not planned(results.cube).any():
        raise InputError("The store plans nothing with these labels together.")
    return results
