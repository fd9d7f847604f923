"""Studies computed in this process, with no cluster and no store."""

from datetime import date

import numpy as np
import pandas as pd

from lassodist.seam import Block
from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request

LASSOS = ["plasso", "slasso", "alasso", "talasso", "post_lasso"]
LASSOS += [{"name": "free", "kind": "slasso", "unpenalised": "X1"}]
SCHEMES = ["cv", "cv_exact", "cv_1se", "forward", "bic", {"kind": "fixed", "penalty": 0.05}]
SCHEMES += [{"name": "gapped", "kind": "cv", "folds": 4, "gap": 2}]

SIMULATION = {
    "kind": "simulation",
    "seed": 1,
    "replications": 3,
    "dgp": "dgp1",
    "n": 40,
    "p_x": 20,
    "estimators": "slasso",
}
FORECAST = {
    "kind": "forecast",
    "targets": "y",
    "test": {"start": "2005-01", "end": "2005-03"},
    "windows": 40,
    "estimators": "slasso",
}
JANUARY = date(2005, 1, 1)  # row 60


def table(seed=0, rows=72):
    """Positive random walks, monthly from 2000."""
    steps = np.random.default_rng(seed).normal(size=(100, 8))
    dates = pd.date_range("2000-01-01", periods=100, freq="MS", name="date")
    names = ["y", *(f"X{k}" for k in range(1, 8))]
    return pd.DataFrame(100 + steps.cumsum(axis=0), dates, names)[:rows]


def study_of(spec, frame=None, **keys):
    request = read_request(spec | keys, data=frame)
    return build_study([request.submission], request.code)


def pilots_of(study):
    keys = {key for block in study.plan() for key in study.pilots(block)}
    return {key: study.compute_pilot(key) for key in keys}


def results(study):
    """Each cell's variables, as methods × units."""
    pilots = pilots_of(study)
    return {block.cell: study.compute(block, pilots) for block in study.plan()}


def only_result(study):
    (result,) = results(study).values()
    return result


def first_sample(study):
    block = study.plan()[0]
    return study.explain(block.cell, block.methods[0], block.units[0], {})


def assert_independent_of_company(make_study):
    """Each entry, computed alone by a new study, has the bits that it has in a full block."""
    study = make_study()
    pilots = pilots_of(study)
    for block in study.plan():
        together, fresh = study.compute(block, pilots), make_study()
        for row, method in reversed(list(enumerate(block.methods))):
            alone = fresh.compute(Block(block.cell, (method,), block.units[-1:]), pilots)
            for name, values in alone.items():
                assert values[0, 0].tobytes() == together[name][row, -1].tobytes(), (method, name)
