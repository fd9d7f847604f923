from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.decomposition import PCA

import lassodist
from tests.studies.helpers import (
    FORECAST,
    JANUARY,
    LASSOS,
    SCHEMES,
    assert_independent_of_company,
    first_sample,
    only_result,
    results,
    study_of,
    table,
)

CODES = {f"X{code}": code for code in range(1, 8)}
EVERY_METHOD = {"estimators": ["rwwd", "ar", *LASSOS], "schemes": SCHEMES}


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    horizon=st.integers(1, 4),
    missing=st.sampled_from(["drop", "carry"]),
    windows=st.sampled_from([36, "expanding"]),
    window_anchor=st.sampled_from(["origin", "target"]),
    target_transform=st.sampled_from([1, 5]),
)
def test_nothing_after_the_origin_reaches_a_forecast(seed, horizon, missing, **keys):
    data, rng = table(seed), np.random.default_rng(seed)
    if missing == "carry":
        data = data.mask((rng.random(data.shape) < 0.04) & (data.columns != "y"))
    other = data.copy()
    other.iloc[61 - horizon :] = table(seed + 1).iloc[61 - horizon :]
    keys |= EVERY_METHOD | {
        "data": {"tcodes": CODES, "missing": missing},
        "test": {"start": "2005-01", "end": "2005-01"},
        "horizons": horizon,
        "transforms": ["nt", "st"],
        "predictors": ["base", {"name": "rich", "lags": 2, "factors": 2, "own_lags": True}],
    }
    one, two = (results(study_of(FORECAST, frame, **keys)) for frame in (data, other))
    for cell in one:
        assert (one[cell].pop("actual") != two[cell].pop("actual")).all()
        assert np.isfinite(one[cell]["forecast"]).all()
        del one[cell]["error"], two[cell]["error"]
    np.testing.assert_equal(one, two)


def test_no_bit_depends_on_the_other_methods_or_dates():
    keys = EVERY_METHOD | {"horizons": [1, 2], "predictors": ["base", "augmented"]}
    assert_independent_of_company(lambda: study_of(FORECAST, table(), **keys))


@pytest.mark.parametrize(
    ("window", "anchor", "first"),
    [(40, "origin", 18), (40, "target", 20), (500, "origin", 0), ("expanding", "target", 0)],
)
def test_the_pairs_lie_within_the_window(window, anchor, first):
    data = table()
    keys = {"horizons": 3, "windows": window, "window_anchor": anchor}
    sample = first_sample(study_of(FORECAST, data, **keys))
    np.testing.assert_array_equal(sample.X, data.iloc[first:55, 1:])
    np.testing.assert_array_equal(sample.y, data.y[first + 3 : 58])
    np.testing.assert_array_equal(sample.x_new, data.iloc[57, 1:])


def test_st_applies_each_code_and_leaves_the_target_in_levels():
    x = table()
    log = np.log(x)
    columns = [x.X1, x.X2.diff(), x.X3.diff().diff(), log.X4, log.X5.diff(), log.X6.diff().diff()]
    expected = pd.concat([*columns, x.X7.pct_change().diff(), x.y], axis=1)
    keys = {"transforms": "st", "windows": 60, "predictors": {"name": "own", "own_lags": True}}
    spec = FORECAST | {"data": {"tcodes": CODES | {"y": 2}}}
    sample = first_sample(study_of(spec, x, **keys))
    np.testing.assert_allclose(sample.X, expected[2:59], atol=1e-12)
    np.testing.assert_array_equal(sample.y, x.y[3:60])


def test_augmented_holds_lags_and_principal_components():
    data = table()
    sample = first_sample(study_of(FORECAST, data, predictors="augmented"))
    X, known = pd.DataFrame(sample.X, columns=sample.regressors), data[:60]
    assert X.shape == (39, 48)
    np.testing.assert_array_equal(X[["y", "X2.L3"]], np.c_[data.y[20:59], data.X2[17:56]])
    scores = PCA(4).fit_transform((known - known.mean()) / known.std())
    factors = X[["F1.L1", "F2.L1", "F3.L1", "F4.L1"]]
    np.testing.assert_allclose(abs(factors), abs(scores[19:58]), atol=1e-9)


def test_a_forecast_is_the_fit_at_the_origin():
    data = table()
    result = only_result(study_of(FORECAST, data, target_transform=5))
    growth = np.log(data.y).diff()
    fit = lassodist.fit(data.iloc[20:59, 1:], growth[21:60])
    np.testing.assert_allclose(result["coef"][0, 0], fit.coef, atol=1e-12)
    assert result["error"][0, 0] == pytest.approx(fit.predict(data.iloc[59, 1:]) - growth.iloc[60])


def test_a_second_target_changes_nothing_for_the_first():
    both = results(study_of(FORECAST, table(), targets=["X3", "y"]))
    np.testing.assert_equal(
        both["y", 1, 40, "nt", "base"], only_result(study_of(FORECAST, table()))
    )


def test_carry_fills_short_gaps_and_lets_late_series_join():
    data = table()
    data.iloc[[30, 59], 1] = data.iloc[:21, 2] = np.nan
    study = study_of(FORECAST | {"data": {"missing": "carry"}}, data)
    sample = first_sample(study)
    assert (sample.X[10, 0], sample.x_new[0]) == (data.X1.iloc[29], data.X1.iloc[58])
    assert np.isnan(only_result(study)["coef"][0, :, 1]).tolist() == [True, False, False]


@pytest.mark.parametrize("missing", ["drop", "carry"])
def test_a_missing_target_is_never_invented(missing):
    data = table()
    data.iloc[[30, 61], 0] = np.nan
    keys = {"data": {"missing": missing}, "estimators": ["slasso", "ar", "rwwd"]}
    study = study_of(FORECAST | keys, data)
    np.testing.assert_array_equal(first_sample(study).y, data.y[21:60].dropna())
    result = only_result(study)
    assert np.isfinite(result["forecast"]).all()
    assert np.isnan(result["error"]).tolist() == [[False, True, False]] * 3


def test_each_horizon_forecasts_as_far_past_the_data_as_it_reaches():
    study = study_of(FORECAST, table(rows=60), horizons=[1, 3])
    assert [block.units[-1] for block in study.plan()] == [JANUARY, date(2005, 3, 1)]
    later = results(study_of(FORECAST, table(), horizons=3))
    for cell, result in later.items():
        today = results(study)[cell]
        np.testing.assert_array_equal(today["forecast"], result["forecast"])
        assert np.isnan(today["actual"]).all()
