import numpy as np
import pytest
import xarray as xr
from scipy import stats

from lassodist import InputError, summarize
from lassodist.analysis import cubes
from lassodist.analysis.metrics import METRICS
from lassodist.seam import State
from tests.analysis.helpers import backtest, simulation, spectrum

ONE = {"dgp": "dgp2", "n": 240, "p_x": 120, "predictors": "all"}
ONE |= {"estimator": "slasso", "scheme": "cv"}
BETA = {"category": "active_beta"}

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("metric", "formula"),
    [
        ("rmspe", lambda c: np.sqrt(np.mean(c.error.values**2))),
        ("mape", lambda c: np.abs(c.error.values).mean()),
        ("coef_rmse", lambda c: np.sqrt(np.mean(c.coef_l2.values**2))),
        ("coef_mae", lambda c: c.coef_l1.values.mean()),
        ("selected_pct", lambda c: 100 * c.selected_share.values.mean()),
        ("category_rmse", lambda c: np.sqrt(c.squared_error.values.mean())),
        ("penalty", lambda c: c.penalty.values.mean()),
        ("n_active", lambda c: c.n_active.values.mean()),
        ("max_kkt", lambda c: c.kkt.values.max()),
        (
            "bound_cleared_pct",
            lambda c: 100 * np.mean(c.penalty.values >= c.deviation_bound.values),
        ),
    ],
)
def test_metric_follows_its_formula(metric, formula):
    cube = simulation()
    summary = summarize(cube, [metric, "selected_pct"]).sel(ONE | BETA)
    assert summary[metric].item() == pytest.approx(formula(cube.sel(ONE | BETA)), rel=1e-12, abs=0)
    assert summary[f"{metric}_count"] == 40


def test_standard_error_of_a_mean_is_scipys():
    cube = spectrum().sel(process="iid", n=500, s=8)
    se = summarize(cube, "min_eigenvalue").min_eigenvalue_se.item()
    assert se == pytest.approx(stats.sem(cube.min_eigenvalue.values))


def test_standard_error_of_a_root_matches_its_spread_over_studies():
    errors = 3 * np.random.default_rng(0).standard_t(10, size=(3000, 400))
    error = xr.DataArray(errors, dims=["dgp", "replication"])
    summary = summarize(xr.Dataset({"error": error, "state": xr.full_like(error, 2)}), "rmspe")
    assert summary.rmspe_se.mean().item() == pytest.approx(summary.rmspe.std().item(), rel=0.04)


def test_values_that_state_does_not_vouch_for_are_left_out():
    cube = simulation()
    expected = np.abs(cube.error.sel(ONE).values[:30]).mean()
    cube.state.loc[ONE | {"replication": slice(30, 37)}] = State.PENDING
    cube.state.loc[ONE | {"replication": slice(38, None)}] = State.FAILED
    with pytest.warns(UserWarning, match=r"incomplete in 1 cell \(dgp=dgp2, n=240.*2 failed"):
        summary = summarize(cube, "mape").sel(ONE)
    assert summary.mape.item() == pytest.approx(expected)
    assert summary.mape_count == 30


def test_unplanned_pairs_and_estimators_without_a_penalty_are_nan():
    summary = summarize(simulation(), list(METRICS["simulation"]))
    assert summary.rmspe.sel(n=120, p_x=240).isnull().all()
    assert (summary.rmspe_count.sel(n=120, p_x=240) == 0).all()
    for name in ("penalty", "max_kkt", "bound_cleared_pct", "grid_edge_pct"):
        assert summary[name].sel(estimator="oracle").isnull().all()


def test_grid_edge_warns_only_past_a_tenth():
    cube = simulation()
    cube.at_grid_edge.loc[ONE | {"replication": slice(0, 3)}] = 1
    assert summarize(cube, "grid_edge_pct").grid_edge_pct.sel(ONE) == 10
    cube.at_grid_edge.loc[ONE | {"replication": 4}] = 1
    with pytest.warns(UserWarning, match="slasso with cv, in 1 of 8 cells .*\n.*cv_exact"):
        summarize(cube, "rmspe")


def test_reading_cell_by_cell_changes_nothing(monkeypatch):
    cube, metrics = simulation(5), list(METRICS["simulation"])
    whole = summarize(cube, metrics)
    monkeypatch.setattr(cubes, "_PIECE_BYTES", 0)
    xr.testing.assert_allclose(summarize(cube.chunk(), metrics), whole, rtol=1e-12, atol=0)


def test_one_replication_has_a_value_and_no_standard_error():
    cube = simulation().sel(ONE | {"replication": 3})
    summary = summarize(cube, "rmspe")
    assert summary.rmspe.item() == pytest.approx(abs(cube.error.item()))
    assert np.isnan(summary.rmspe_se)


def test_a_date_without_an_actual_is_unscored_but_not_incomplete():
    summary = summarize(backtest().cube, ["rmspe", "n_active", "forecast"])
    assert (summary.rmspe_count == 48).all()
    assert (summary.n_active_count == 49).all()
    assert summary.rmspe_se.isnull().all()
    assert summary.forecast.sel(date="2002-01").notnull().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: summarize(simulation(), "rmpse"), "Did you mean 'rmspe'"),
        (lambda: summarize(spectrum(), "rmspe"), "spectrum study has no metric"),
        (lambda: summarize(simulation().drop_vars("error"), "mape"), "variable 'error'"),
        (lambda: summarize(simulation().error, "mape"), "Expected a cube"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
