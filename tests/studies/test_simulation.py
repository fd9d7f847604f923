import math

import numpy as np
import pytest
import statsmodels.api as sm

import lassodist
from lassodist.studies import streams
from lassodist.studies.simulation.unit_roots import MixedRoots
from tests.studies.helpers import (
    LASSOS,
    SCHEMES,
    SIMULATION,
    assert_independent_of_company,
    only_result,
    results,
    study_of,
)

PILOT = {"kind": "calibrated", "pilot_n": 30, "pilot_p_x": 15, "pilot_replications": 5}


def drawn(n, p_x, replication, purpose=streams.STUDY):
    rng = streams.stream(1, "dgp1", n, p_x, replication, purpose)
    return MixedRoots(kind="dgp1").draw(rng, n, p_x, "all")


def test_no_bit_depends_on_the_other_methods_or_replications():
    keys = {"estimators": ["oracle", *LASSOS], "schemes": [*SCHEMES, PILOT]}
    assert_independent_of_company(lambda: study_of(SIMULATION, dgp=["dgp1", "dgp3"], **keys))


def test_the_row_forecast_is_no_part_of_any_fit(monkeypatch):
    study = study_of(SIMULATION, estimators=["oracle", *LASSOS], schemes=[*SCHEMES, PILOT])
    before, usual = only_result(study), MixedRoots.draw

    def with_another_future(*arguments):
        draw = usual(*arguments)
        draw.W[-1], draw.y[-1] = 0, 1e6
        return draw

    monkeypatch.setattr(MixedRoots, "draw", with_another_future)
    after = only_result(study)
    assert (after.pop("error") < before.pop("error") - 1e5).all()
    np.testing.assert_equal(after, before)


def test_a_draw_follows_its_labels_and_not_its_place():
    alone = only_result(study_of(SIMULATION))
    among = results(study_of(SIMULATION, dgp=["dgp3", {"name": "a", "kind": "dgp1"}], n=[50, 40]))
    np.testing.assert_equal(among["a", 40, 20, "all"], alone)
    assert not np.isin(only_result(study_of(SIMULATION, seed=2))["error"], alone["error"]).any()


def test_each_variable_is_what_its_name_says():
    result = only_result(study_of(SIMULATION, selection_threshold=0.05))
    W, y, theta, *_ = drawn(40, 20, 2)
    fit = lassodist.fit(W[:40], y[:40])
    miss, groups = fit.coef - theta, np.split(np.arange(80), [8, 20, 28])
    standardised = (W[:40] - W[:40].mean(axis=0)) / W[:40].std(axis=0)
    expected = {
        "error": fit.predict(W[40]) - y[40],
        "coef_l1": np.linalg.norm(miss, 1),
        "coef_l2": np.linalg.norm(miss),
        "selected_share": [(abs(fit.coef[group]) > 0.05).mean() for group in groups],
        "squared_error": [(miss[group] ** 2).sum() for group in groups],
        "penalty": fit.penalty,
        "n_active": np.count_nonzero(fit.coef),
        "at_grid_edge": fit.at_grid_edge,
        "kkt": fit.kkt,
        "deviation_bound": 4 * abs(standardised.T @ (y - W @ theta)[:40] / 40).max(),
    }
    assert result.keys() == expected.keys()
    for name, value in expected.items():
        np.testing.assert_allclose(result[name][0, 2], value, rtol=1e-10, err_msg=name)


def test_the_oracle_is_least_squares_on_the_true_columns():
    W, y, theta, *_ = drawn(40, 20, 0)
    X = sm.add_constant(W[:, theta != 0])
    expected = sm.OLS(y[:40], X[:40]).fit().predict(X[40:])[0] - y[40]
    result = only_result(study_of(SIMULATION, estimators="oracle"))
    assert result["error"][0, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("estimator", "growth"),
    [
        ("plasso", (math.log(80) / math.log(60)) ** 1.5),
        ("slasso", (math.log(80) / math.log(60)) ** 2 * (30 / 40) ** 0.5),
    ],
)
def test_calibrated_scales_the_pilots_median(estimator, growth):
    pilots = [drawn(30, 15, k, streams.PILOT) for k in range(5)]
    median = np.median([lassodist.fit(d.W[:30], d.y[:30], estimator).penalty for d in pilots])
    result = only_result(study_of(SIMULATION, estimators=estimator, schemes=PILOT))
    np.testing.assert_allclose(result["penalty"], median * growth)


def test_the_spectrum_has_its_known_limits():
    found = results(study_of({"kind": "spectrum", "seed": 1, "replications": 40}, n=2000, s=100))
    iid, walks = (found[process, 2000, 100] for process in ("iid", "unit_root"))
    assert iid["min_eigenvalue"].mean() == pytest.approx((1 - 0.05**0.5) ** 2, abs=0.02)
    assert walks["mean_diagonal"].mean() == pytest.approx(1 / 6, abs=0.01)
    assert walks["min_eigenvalue"].max() < 0.001 < walks["min_diagonal"].min()
