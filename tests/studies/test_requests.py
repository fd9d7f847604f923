"""What is refused before a store exists, and what may share a store."""

import re

import numpy as np
import pytest

from lassodist import InputError
from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request
from tests.studies.helpers import FORECAST, SIMULATION, table


def request(spec, data=None, **keys):
    default = table() if spec["kind"] == "forecast" else None
    return read_request(spec | keys, data=default if data is None else data)


@pytest.mark.parametrize(
    ("spec", "keys", "message"),
    [
        (SIMULATION, {"kind": "simulaton"}, "'simulation'"),
        (SIMULATION, {"estimators": "oracle,slasso"}, "in brackets: [oracle,slasso]"),
        (SIMULATION, {"p_x": "2.5n"}, "p_x is above"),
        (SIMULATION, {"p_x": 3}, "below the sparsity"),
        (SIMULATION, {"n": 8, "p_x": 6}, "too small for cv"),
        (SIMULATION, {"dgp": "coint", "p_x": "1n"}, "half of dgp1's"),
        (SIMULATION, {"predictors": "xz"}, "dgp1 has no predictors 'xz'"),
        (SIMULATION, {"replications": True}, "replications"),
        (SIMULATION, {"replications": 10**12}, "limit"),
        (SIMULATION, {"n": 10**6}, "limit"),
        (SIMULATION, {"schemes": "fixed"}, "penalty"),
        (SIMULATION, {"schemes": {"name": "bic", "kind": "cv"}}, "built in"),
        (SIMULATION, {"schemes": ["cv", {"kind": "cv", "folds": 5}]}, "two different entries"),
        (SIMULATION, {"estimators": {"kind": "slasso", "unpenalised": "X99"}}, "'X99'"),
        (SIMULATION, {"dgp": {"kind": "dgp1", "fractional": 1, "local_to_unity": 1}}, "not both"),
        (FORECAST, {"estimators": "oracle"}, "only in a simulation"),
        (FORECAST, {"schemes": "calibrated"}, "pilot"),
        (FORECAST, {"windows": 12, "horizons": 3}, "window 12 is too short"),
        (FORECAST, {"test": {"start": "2000-05"}}, "test.start: the sample begins in 2000-01"),
        (FORECAST, {"test": {"start": "2005-01", "end": "2006-02"}}, "end in 2005-12"),
        (FORECAST, {"test": {"start": "2005-03", "end": "2005-01"}}, "comes before"),
        (FORECAST, {"transforms": "st"}, "Give data.tcodes"),
        (FORECAST, {"targets": "X11"}, "no series 'X11'"),
        (FORECAST, {"predictors": {"name": "many", "factors": 9}}, "9 factors"),
    ],
)
def test_an_impossible_study_is_refused(spec, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        request(spec, **keys)


def test_mistakes_of_form_and_of_substance_come_together():
    with pytest.raises(InputError) as refusal:
        request(FORECAST, estimators="slaso", targets="X11", horizon=2)
    for word in ("'slasso'", "'X11'", "'horizons'"):
        assert word in str(refusal.value)


def test_dropped_series_are_named():
    data = table()
    data.iloc[5, [2, 4]] = np.nan
    assert "leaving 5 besides the target: X2, X4" in request(FORECAST, data).notices[0]


@pytest.mark.parametrize(("anchor", "longest"), [("origin", 58), ("target", 60)])
def test_a_window_that_is_cut_short_gets_a_notice(anchor, longest):
    keys = {"horizons": [1, 3], "windows": [longest, longest + 1], "window_anchor": anchor}
    (notice,) = request(FORECAST, **keys).notices
    assert f"window {longest + 1} short for dates before 2005-02" in notice


def together(spec, data=None, **keys):
    return build_study([request(spec).submission, request(spec, data, **keys).submission])


def edited(row, value):
    data = table(rows=80)
    data.iloc[row, 1] = value
    return data


@pytest.mark.parametrize(
    ("spec", "data", "keys", "message"),
    [
        (SIMULATION, None, {"seed": 2}, "seed is 1 in the store, and 2 here"),
        (SIMULATION, None, {"selection_threshold": 0.1}, "selection_threshold"),
        (SIMULATION, None, {"schemes": {"kind": "cv", "folds": 5}}, "folds is 10 in the store"),
        (SIMULATION, None, {"dgp": {"kind": "dgp1", "student_t": 5}}, "student_t is unset"),
        (FORECAST, None, {"window_anchor": "target"}, "window_anchor"),
        (FORECAST, None, {"target_transform": 5}, "target_transform of y"),
        (FORECAST, edited(3, 1.0), {}, "revised: X1 in 2000-04"),
        (FORECAST, edited(78, np.nan), {}, "would lose X1"),
        (FORECAST, table()[1:], {}, "the sample's start"),
    ],
)
def test_a_change_to_stored_results_is_refused(spec, data, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        together(spec, data, **keys)


def test_the_plan_is_the_union_and_not_the_cross_product():
    study = together(SIMULATION, n=50, estimators="plasso")
    planned = [(block.cell[1], *block.methods) for block in study.plan()]
    assert planned == [(40, ("slasso", "cv")), (50, ("plasso", "cv"))]
