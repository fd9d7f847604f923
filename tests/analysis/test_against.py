import pytest

from lassodist import InputError
from lassodist.analysis.against import rows_against
from lassodist.analysis.formats.records import frame_csv
from lassodist.analysis.results import Results
from tests.analysis.helpers import backtest, rows, simulation, spectrum

PLAIN = "dgp,n,p_x,estimator,scheme,metric,value\ndgp2,240,120,slasso,cv,mape,0.5\n"


@pytest.fixture
def against(tmp_path):
    def run(text, results=None, metrics=(), encoding="utf-8"):
        (tmp_path / "ref.csv").write_text(text, encoding=encoding)
        results = results or Results(simulation())
        return rows_against(results, str(tmp_path / "ref.csv"), metrics, run.notices.append)

    run.notices = []
    return run


def test_gap_is_ours_less_the_reference(against):
    (row,) = against(PLAIN + "dgp9,240,120,slasso,cv,mape,1\n").to_dict("records")
    labels = {"dgp": "dgp2", "n": 240, "p_x": 120, "estimator": "slasso", "scheme": "cv"}
    gap = abs(simulation().error.sel(labels)).mean().item() - 0.5
    assert (row["reference"], row["gap"], row["gap_pct"]) == pytest.approx((0.5, gap, 200 * gap))
    assert against.notices == ["1 of the 2 reference values match no row here."]


def test_a_file_saved_by_a_spreadsheet_reads_the_same(against):
    saved = (
        "Table 1\n\nDGP;N;p_x;Method;Scheme;Metric;Value\r\nDGP2;240,0;120;Slasso;CV;MAPE;0,5\r\n"
    )
    assert against(saved, encoding="utf-16").equals(against(PLAIN))


def test_a_dimension_left_out_or_blank_matches_every_label(against):
    frame = against("n,estimator,scheme,value\n120,oracle,,1\n120,slasso,cv,2\n", metrics=["mape"])
    assert frame.groupby("reference").size().to_dict() == {1: 8, 2: 4}


@pytest.mark.parametrize(
    ("results", "metrics"),
    [
        (Results(simulation(estimators=("=1+1", "b"))), ["rmspe", "selected_pct"]),
        (backtest().over(["decades"]), ["mape"]),
        (backtest(freq="Q"), ["forecast", "rmspe"]),
    ],
)
def test_a_query_serves_as_its_own_reference(against, results, metrics):
    ours = rows(results, *metrics)
    frame = against(frame_csv(ours), results)
    assert len(frame) == len(ours)
    assert (frame.gap == 0).all()
    assert not against.notices


def test_paper_gives_its_printed_simulation_values():
    frame = rows_against(Results(simulation()), "paper", [], lambda notice: None)
    first = frame.query("dgp == 'dgp1' and n == 120 and estimator == 'plasso' and scheme == 'cv'")
    printed = first.set_index(["metric", "category"]).reference
    assert (printed["rmspe", ""], printed["selected_pct", "active_beta"]) == (1.699, 55.70)


def test_paper_scores_each_of_its_periods_and_says_what_is_short():
    results, notices = backtest(), []
    cube = results.cube.assign_coords(target=["UNRATE"], window=[120])
    frame = rows_against(Results(cube, results.submissions), "paper", ["rmspe"], notices.append)
    ar = frame.query("horizon == 1 and estimator == 'ar'").set_index("period")
    assert ar["count"].to_dict() == {"1990:2019": 48, "1990:1999": 24, "2000:2009": 24}
    assert ar.reference["1990:2019"] == 0.150
    assert "only part of 1990:2019" in notices[0]
    with pytest.raises(InputError, match="None of the values"):
        rows_against(results, "paper", [], notices.append)
    with pytest.raises(InputError, match="prints no table"):
        rows_against(Results(spectrum()), "paper", [], notices.append)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column is headed 'value'"),
        ("n,metric,value\n", "holds no reference value"),
        ("n,metric,value\n120,mape,high\n", "row 2: its value is not a number"),
        ("n,metric,value\n120,mape,1,5\n", "row 2: has more cells"),
        ("n,value\n120,1\n", "names no metric"),
        ("n,metric,value\n120,mpae,1\n", "Did you mean 'mape'"),
        ("n,N,metric,value\n120,120,mape,1\n", "two columns"),
        ("size,metric,value\n120,mape,1\n240,mape,2\n", "row 2 and .* row 3 give two values"),
    ],
)
def test_bad_files_are_refused(against, text, message):
    with pytest.raises(InputError, match=message):
        against(text)
