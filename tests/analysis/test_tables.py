from dataclasses import replace

import numpy as np
import pytest

from lassodist import InputError
from lassodist.analysis.results import Results
from lassodist.analysis.table import decimals_for
from lassodist.seam import State, Submission
from tests.analysis.helpers import backtest, entry, rows, simulation, spectrum, table

DIMS = ["dgp", "n", "p_x", "predictors", "estimator", "scheme"]


def rms(errors):
    return np.sqrt(np.nanmean(errors.values**2))


def test_rows_are_the_planned_combinations():
    frame = rows(Results(simulation()), "rmspe", "mape")
    assert list(frame.columns) == [*DIMS, "metric", "value", "se", "count"]
    assert len(frame) == 2 * 4 * 3 * 2 * 2
    assert set(zip(frame.n, frame.p_x, strict=True)) == {
        (120, 60),
        (120, 120),
        (240, 120),
        (240, 240),
    }


def test_a_planned_combination_without_results_keeps_its_row():
    cube = simulation()
    cube["state"] = cube.state.clip(max=State.PENDING)
    frame = rows(Results(cube), "rmspe")
    assert len(frame) == 48
    assert frame.value.isna().all()


def test_only_categories_that_exist_have_rows():
    frame = rows(Results(simulation()), "rmspe", "selected_pct")
    assert frame.groupby("metric").category.agg(set).to_dict() == {
        "rmspe": {""},
        "selected_pct": {"active_beta", "inactive_beta"},
    }


def test_default_layout_is_the_papers_with_the_oracle_once():
    cube = simulation()
    made = table(Results(cube))
    assert made.title == "RMSPE, Coefficient RMSE (predictors=all)"
    assert made.row_names == ["dgp", "n", "p_x"]
    assert [column[1:] for column in made.columns if column[0] == "RMSPE"] == [
        ("", "oracle"),
        ("cv", "plasso"),
        ("cv", "slasso"),
        ("calibrated", "plasso"),
        ("calibrated", "slasso"),
    ]
    errors = cube.error.sel(dgp="dgp2", n=240, p_x=120, estimator="plasso", scheme="calibrated")
    found = entry(made, ("dgp2", 240, 120), ("RMSPE", "calibrated", "plasso"))
    assert found.value == pytest.approx(rms(errors))


def test_an_oracle_whose_schemes_differ_in_progress_is_not_folded():
    cube = simulation()
    cube.state.loc[{"scheme": "cv", "n": 120, "p_x": 60, "replication": 0}] = State.PENDING
    assert ("cv", "oracle") in table(Results(cube), metrics=["rmspe"]).columns


def test_benchmarks_are_shown_once_across_transforms():
    assert table(backtest()).columns == [
        ("", "ar"),
        *((transform, name) for transform in ("nt", "st") for name in ("plasso", "slasso")),
    ]


def test_chosen_dimensions_move_and_the_rest_are_never_averaged():
    results = Results(simulation())
    made = table(results, metrics=["rmspe"], columns=["n", "method"])
    assert made.row_names == ["dgp", "p_x", "scheme"]
    assert made.columns[0] == ("n=120", "oracle")
    assert sum(bool(e.text) for row in made.entries for e in row) == 48
    assert table(results, rows=["estimator"]).rows == [("oracle",), ("plasso",), ("slasso",)]


@pytest.mark.parametrize("oracle", ["oracle", "truth"])
def test_best_is_the_least_feasible_value_of_each_metric(oracle):
    spec = {"estimators": [{"name": oracle, "kind": "oracle"}]}
    cube = simulation(estimators=(oracle, "plasso", "slasso"))
    made = table(Results(cube, [Submission(spec)]), best=True)
    for row in made.entries:
        for infeasible, *rivals in (row[:5], row[5:]):
            assert not infeasible.best
            assert [e for e in rivals if e.best] == [min(rivals, key=lambda e: e.value)]


@pytest.mark.parametrize(
    ("period", "label", "count"),
    [
        ("1999:2000", "1999:2000", 24),
        ("1999", "1999", 12),
        ("1999-2000", "1999:2000", 24),
        ("1999Q2:1999-07", "1999-04:1999-07", 4),
        (":1998-02", "1998-01:1998-02", 2),
        ("2001-11:", "2001-11:2002-01", 2),
    ],
)
def test_a_period_includes_both_ends(period, label, count):
    results = backtest().over([period])
    assert set(rows(results, "rmspe")["count"]) == {count}
    assert f"period={label}" in table(results).title


def test_decades_follow_the_whole_sample():
    results = backtest()
    made = table(results.over(["decades"]))
    assert [row[0] for row in made.rows[::2]] == ["1998-01:2002-01", "1998:1999", "2000-01:2002-01"]
    errors = results.cube.error.sel(horizon=3, transform="st", estimator="slasso")
    found = entry(made, ("1998:1999", 3), ("st", "slasso"))
    assert found.value == pytest.approx(rms(errors.sel(date=slice("1998", "1999"))))


def test_forecasts_reach_past_the_datas_end():
    results = backtest(freq="Q")
    made = table(results, "forecasts")
    assert made.columns[0] == ("Actual", "", "")
    assert made.rows[-1] == (3, "2002Q1")
    assert [bool(e.text) for e in made.entries[-1]] == [False, *[True] * 5]
    (notice,) = results.notices()
    assert "No actual value is known for Y in 2002Q1" in notice


def test_a_series_counts_as_selected_at_any_lag():
    results = backtest()
    made = table(results, "selected")
    coef = results.cube.coef.sel(horizon=1, transform="nt", estimator="plasso").squeeze()
    shown = {row[0].value: [e.value for e in row[1:4]] for row in made.entries}
    for rank, name in enumerate("CBA", 1):
        dates = (coef.sel(regressor=[name, f"{name}.L1"]) != 0).any("regressor").sum()
        assert shown[name] == [f"group {name}", dates, rank]
    assert [figures[1] for figures in shown.values()] == sorted(
        (figures[1] for figures in shown.values()), reverse=True
    )


@pytest.mark.parametrize(
    ("name", "label", "regressors"),
    [
        ("codes", 2, ["B", "B.L1"]),
        ("codes", "none", ["F1"]),
        ("lags", 1, ["A.L1", "B.L1", "C.L1"]),
        ("lags", "all", slice(None)),
    ],
)
def test_active_counts_by_code_and_lag(name, label, regressors):
    results = backtest()
    coef = results.cube.coef.sel(horizon=3, transform="st", estimator="slasso")
    expected = (coef.sel(regressor=regressors) != 0).sum("regressor").mean().item()
    found = entry(table(results, name), (3, label), ("st", "slasso"))
    assert found.value == pytest.approx(expected)


def test_small_values_keep_three_digits():
    assert format(0.003141, decimals_for([0.003141])) == "0.00314"
    assert format(1.5, decimals_for([1.5, float("nan")])) == "1.500"
    assert table(Results(spectrum()), digits=1).entries[0][0].digits == ".1f"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: table(Results(simulation()), rows=["estimater"]), "Did you mean 'estimator'"),
        (lambda: table(Results(simulation()), rows=["n"], columns=["n"]), "named twice"),
        (lambda: table(Results(simulation()), "selected"), "needs a forecast study"),
        (lambda: table(Results(simulation()), metrics=["penalty"], best=True), "no error metric"),
        (lambda: Results(simulation()).over(["1990:1999"]), "needs a forecast study"),
        (lambda: table(backtest(), se=True), "no Monte Carlo standard errors"),
        (lambda: table(backtest(), "codes", ["rmspe"]), "takes no --metric"),
        (lambda: table(backtest(), "selected", best=True), "fixed layout"),
        (lambda: backtest().over(["1980:1985"]), "run from 1998-01 to 2002-01"),
        (lambda: backtest().over(["2000:1999"]), "ends before it starts"),
        (lambda: backtest().over(["soon:"]), "not a date"),
    ],
)
def test_impossible_tables_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_groups_given_only_in_a_later_submission_are_shown():
    results = backtest()
    bare = replace(results.panel, groups={})
    short = replace(results.panel, periods=bare.periods[:9], values=bare.values[:9]).select(["A"])
    grown = Results(results.cube, [Submission({}, each.to_bytes()) for each in (bare, short)])
    np.testing.assert_array_equal(grown.panel.values, bare.values)
    assert {row[1].value for row in table(grown, "selected").entries} == {"group A", ""}
