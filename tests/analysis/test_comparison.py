import numpy as np
import pytest
from scipy import stats

from lassodist import InputError
from lassodist.analysis.compare.comparison import compare
from lassodist.analysis.compare.statistics import diebold_mariano
from lassodist.analysis.results import Results
from lassodist.seam import State
from tests.analysis.helpers import backtest, simulation, spectrum

CELL = {"dgp": "dgp2", "n": 240, "p_x": 120, "predictors": "all"}


def row(frame, **labels):
    (found,) = frame[(frame[list(labels)] == list(labels.values())).all(axis=1)].to_dict("records")
    return found


def errors(cube, estimator, scheme):
    return cube.error.sel(CELL | {"estimator": estimator, "scheme": scheme}).values


@pytest.mark.parametrize(
    ("baseline", "against"),
    [("plasso", ("plasso", "cv")), ("slasso:calibrated", ("slasso", "calibrated"))],
)
def test_paired_difference_of_means_is_scipys_paired_t_test(baseline, against):
    cube = simulation()
    frame = compare(Results(cube), baseline, ["mape"]).frame
    ours = row(frame, **CELL, estimator="slasso", scheme="cv")
    theirs = stats.ttest_rel(abs(errors(cube, "slasso", "cv")), abs(errors(cube, *against)))
    assert (ours["difference"] / ours["se"], ours["p"]) == pytest.approx(tuple(theirs))
    assert against not in zip(frame.estimator, frame.scheme, strict=True)


def test_paired_error_of_rmspe_agrees_with_the_bootstrap():
    cube = simulation(1500)
    cube.error.loc[{"estimator": "slasso"}] += 4 * cube.error.sel(estimator="plasso", drop=True)
    cube.error.loc[{"estimator": "plasso"}] *= 4

    def difference(a, b, axis):
        return np.sqrt((a**2).mean(axis)) - np.sqrt((b**2).mean(axis))

    pair = errors(cube, "slasso", "cv"), errors(cube, "plasso", "cv")
    theirs = stats.bootstrap(
        pair, difference, paired=True, n_resamples=3000, method="basic", random_state=0
    )
    frame = compare(Results(cube), "plasso", ["rmspe"]).frame
    ours = row(frame, **CELL, estimator="slasso", scheme="cv")
    assert ours["difference"] == pytest.approx(difference(*pair, 0))
    assert ours["se"] == pytest.approx(theirs.standard_error, rel=0.05)


def test_only_replications_that_both_finished_are_paired():
    cube = simulation()
    cube.state.loc[CELL | {"estimator": "plasso", "replication": slice(25, None)}] = State.PENDING
    frame = compare(Results(cube), "plasso", ["mape"]).frame
    ours = row(frame, **CELL, estimator="slasso", scheme="cv")
    assert ours["count"] == 25
    assert ours["value"] == pytest.approx(abs(errors(cube, "slasso", "cv")[:25]).mean())


def test_an_oracle_planned_under_one_scheme_serves_all():
    cube = simulation()
    cube.state.loc[{"estimator": "oracle", "scheme": "cv"}] = State.UNPLANNED
    assert set(compare(Results(cube), "oracle", ["rmspe", "selected_pct"]).frame["count"]) == {40}


def test_identical_simulated_results_differ_by_nothing():
    cube = simulation()
    cube.error.loc[{"estimator": "slasso"}] = cube.error.sel(estimator="plasso", drop=True)
    frame = compare(Results(cube), "plasso", ["rmspe"]).frame
    ours = row(frame, **CELL, estimator="slasso", scheme="cv")
    assert (ours["difference"], ours["se"], ours["p"]) == (0, 0, 1)


def test_backtest_is_scored_on_the_dates_both_have():
    results = backtest()
    cube = results.cube
    cube.state.loc[{"estimator": "ar", "date": slice(None, "1998-06")}] = State.FAILED
    compared = compare(results, "ar")
    cell = cube.error.sel(horizon=3, transform="st", date=slice("1998-07", "2001-12")).squeeze()
    ar, slasso = (cell.sel(estimator=name).values for name in ("ar", "slasso"))
    ours = row(compared.frame, horizon=3, transform="st", estimator="slasso")
    assert ours["count"] == 42
    assert ours["rmspe_ratio"] == pytest.approx(np.linalg.norm(slasso) / np.linalg.norm(ar))
    assert ours["r2_oos"] == pytest.approx(1 - (slasso**2).sum() / (ar**2).sum())
    assert (ours["dm"], ours["dm_p"]) == pytest.approx(diebold_mariano(ar, slasso, 3, None)[:2])
    assert compared.frame.groupby("horizon").mcs_p.max().tolist() == [1, 1]
    assert [labels for labels in compared.table().rows if "ar" in labels] == [
        (1, "", "ar"),
        (3, "", "ar"),
    ]


def test_a_period_with_nothing_to_score_says_so():
    frame = compare(backtest().over(["2002", "2001-12"]), "ar").frame
    notes = frame[frame.estimator == "slasso"].groupby("period").note.agg(set).to_dict()
    assert notes == {
        "2002": {"no date in common with the baseline"},
        "2001-12": {"too few dates"},
    }


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compare(Results(simulation()), "slaso"), "Did you mean 'slasso'"),
        (lambda: compare(Results(simulation()), "oracle", ["max_kkt"]), "no average"),
        (lambda: compare(Results(simulation()), "oracle", lags=2), "no --lags"),
        (lambda: compare(Results(simulation().sel(estimator=["slasso"])), "slasso"), "no other"),
        (lambda: compare(Results(spectrum()), "iid"), "no estimators"),
        (lambda: compare(backtest(), "ar", ["mape"]), "squared loss"),
    ],
)
def test_impossible_comparisons_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
