"""Against the paper and its authors' forecasts. `make paper` makes the same checks in full."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

from lassodist.seam import Block
from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request
from tests.studies.helpers import SIMULATION, only_result, study_of


@pytest.fixture(scope="module")
def forecasts(shared):
    local = [
        f"data.path={shared}/data/fred-md-paper.csv",
        f"data.tcodes={shared}/data/fred-md-paper-tcodes.csv",
    ]
    spec = files("lassodist.examples") / "paper-forecast.yaml"
    study = build_study([read_request(spec, local).submission])

    def compute(row, estimator, dates):
        cell = ("UNRATE", int(row.horizon), int(row.window), row["transform"], row.predictors)
        block = Block(cell, ((estimator, "cv"),), [pd.Timestamp(day).date() for day in dates])
        return study.compute(block, {})["forecast"][0]

    return compute


def test_converged_glmnet_forecasts(shared, forecasts):
    reference = pd.read_csv(shared / "paper/converged-forecasts.csv")
    for estimator in ("plasso", "slasso"):
        ours = [forecasts(row, estimator, [row.date])[0] for _, row in reference.iterrows()]
        np.testing.assert_allclose(ours, reference[estimator], rtol=0, atol=1e-3)


def test_the_authors_forecasts(shared, forecasts):
    reference = pd.read_csv(shared / "paper/authors-forecasts.csv")
    for _, cell in reference.groupby(["transform", "predictors", "window", "horizon"]):
        cell = cell[::12]
        gaps = {e: abs(forecasts(cell.iloc[0], e, cell.date) - cell[e]) for e in cell.columns[-3:]}
        assert gaps["ar"].max() < 1e-6
        assert max(gaps["plasso"].median(), gaps["slasso"].median()) < 0.025


@pytest.mark.parametrize("dgp", ["dgp1", "dgp2", "dgp3", "dgp4"])
def test_the_papers_coefficient_errors(dgp):
    """These vary far less between replications than prediction errors do."""
    estimators = ["oracle", "plasso", "slasso"]
    study = study_of(SIMULATION, dgp=dgp, n=120, p_x=60, estimators=estimators, replications=400)
    printed = pd.read_csv(files("lassodist.analysis") / "paper/simulation.csv").query(
        "dgp == @dgp and n == 120 and p_x == 60 and metric == 'coef_mae' and scheme != 'calibrated'"
    )
    expected = printed.set_index("estimator").value[estimators]
    np.testing.assert_allclose(only_result(study)["coef_l1"].mean(axis=1), expected, rtol=0.07)
