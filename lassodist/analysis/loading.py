"""Open a store as the command line selects from it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from lassodist.analysis.cubes import planned
from lassodist.analysis.results import Results
from lassodist.errors import InputError
from lassodist.store import reader
from lassodist.store.selection import label_texts, select


def load(store: str, where: Sequence[str] = (), periods: Sequence[str] = ()) -> Results:
    cube = _with_words(select(reader.open(store), where))
    # One reading of `state` serves every number, so they agree even while a run goes on.
    cube = cube.assign(state=cube["state"].compute())
    results = Results(cube, reader.read_record(store).submissions).over(periods)
    if not planned(results.cube).any():
        raise InputError("The store plans nothing with these labels together.")
    return results


def _with_words(cube: xr.Dataset) -> xr.Dataset:
    """Label the window that is stored as 0 by its word, `expanding`."""
    if "window" not in cube.dims:
        return cube
    labels = [int(text) if text.isdigit() else text for text in label_texts(cube["window"])]
    return cube.assign_coords(window=np.array(labels, dtype=object))
