import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from paper import agreement, reproduce

CELL = {"transform": "nt", "predictors": "base", "window": "120", "horizon": "1"}


def number(value, reference, **labels):
    usual = {"dgp": "dgp1", "n": "120", "p_x": "60", "estimator": "slasso", "scheme": "cv"}
    figures = {"value": value, "reference": reference, "gap": value - reference}
    return usual | {"metric": "rmspe"} | labels | figures | {"se": 0.01, "count": 100}


def test_each_number_is_held_to_the_tolerance_of_its_group():
    backtest = {"dgp": None, "horizon": "1", "period": "1990:2019"}
    category = {"metric": "category_rmse", "category": "inactive_gamma"}
    cases = [
        (number(1.06, 1), True),
        (number(0.92, 1), False),
        (number(1.14, 1, scheme="calibrated"), True),
        (number(1.075, 1, dgp="coint"), True),
        (number(57, 50, metric="selected_pct", category="active_beta"), True),
        (number(53, 50, metric="selected_pct", category="inactive_beta"), False),
        (number(0.014, 0.01, **category), False),
        (number(0.003, 0, **category), False),
        (number(0, 0, **category), True),
        (number(1.04, 1, **backtest), False),
    ]
    free = number(1.5, 1, **backtest | {"period": "1990:1999"})
    rows = agreement.judged(pd.DataFrame([*(row for row, _ in cases), free]))
    assert list(rows.within[:-1]) == [within for _, within in cases]
    text = "\n".join(agreement.verdicts(rows, 20))
    assert "5 are within it and 5 are not" in text
    assert "| Backtest, LASSO, RMSPE by decade | 1 | 50.0% |" in text
    for gap in ("-8.0% |", "+3.0 points |", "+40.0% *rounding* |", "+∞ *rounding* |", "+4.0% |"):
        assert gap in text


def test_our_numbers_stand_beside_the_papers():
    rows = agreement.judged(pd.DataFrame([number(1.2, 1.1, estimator="plasso"), number(1, 0.9)]))
    assert "| dgp1 | 120 | 60 | 1.200 (1.100) | 1.000 (0.900) |" in "".join(
        agreement.side_by_side(rows)
    )


def test_the_spectrum_is_held_to_the_bounds_in_the_papers_text():
    rows = pd.DataFrame({"metric": ["min_diagonal", "min_eigenvalue"], "value": 0.02, "se": 1e-3})
    text = "".join(agreement.spectrum_claims(rows))
    assert "| below 0.05 | yes |" in text
    assert "| below 0.001 | no |" in text


def test_single_forecasts_are_matched_by_label_and_missing_ones_are_not_within(tmp_path):
    dates = ["1990-01", "1990-02", "1990-03"]
    theirs = pd.DataFrame(CELL | {"date": dates, "ar": 5.0, "plasso": 5.0, "slasso": 5.0})
    theirs.to_csv(tmp_path / "authors.csv", index=False)
    theirs.drop(columns="ar")[:2].to_csv(tmp_path / "converged.csv", index=False)
    gaps = {"ar": [0, 0, 1e-5], "plasso": [5e-4, 0.02, 9], "slasso": [0, np.nan, 0]}
    labels = CELL | {"target": "UNRATE", "scheme": "cv", "date": [f"{d}-01" for d in dates]}
    ours = pd.concat(
        pd.DataFrame(labels | {"estimator": name, "value": 5 + np.array(gap)})
        for name, gap in gaps.items()
    )[::-1]
    pairs = (agreement.paired(ours, tmp_path / name) for name in ("converged.csv", "authors.csv"))
    text = "\n".join(agreement.single_forecasts(*pairs))
    assert "converged glmnet | 0.001 | 2 | 3 of 4 |" in text
    assert "against the authors' | 1e-06 | 2 | 3 of 3 |" in text
    assert "median gap from the authors' | 0.025 | 1 | 1 of 2 | 0.02 |" in text
    assert "| 1990-02 | plasso | 5.0 | 5.02 | 0.02 |" in text


def test_absent_forecast_files_are_named(tmp_path):
    (tmp_path / "paper-forecast.zarr").mkdir()
    result = CliRunner().invoke(agreement.main, [str(tmp_path), "--forecasts", str(tmp_path)])
    assert result.exit_code == 2
    assert "converged-forecasts.csv" in result.stderr


def test_the_time_of_a_study_is_that_of_all_its_submissions(tmp_path):
    earlier = [{"study": "paper-sim", "machine": "A", "seconds": s} for s in (600, 1200)]
    (tmp_path / "times.json").write_text(json.dumps(earlier))
    tick = reproduce.start_clock(tmp_path, "paper-coint", "B")
    tick()
    tick()
    table = reproduce.time_table(tmp_path)
    assert "| paper-sim | A | 2 | 30.0 |" in table
    assert "| paper-coint | B | 1 |" in table


def script(module, *arguments):
    return subprocess.check_output([sys.executable, module.__file__, *arguments], encoding="utf-8")


@pytest.mark.slow
def test_a_study_goes_from_its_example_to_tables_and_agreement(tmp_path):
    options = ["--study=paper-coint", "--replications=2", "--workers=1"]
    assert reproduce.hardware() in script(reproduce, tmp_path, *options)
    for name in ("tables/coint.md", "tables/all.tex", "figures/coint.pdf", "paper-coint.html"):
        assert (tmp_path / name).stat().st_size > 0
    text = script(agreement, tmp_path)
    assert "Of the 2,472 printed numbers that lassodist ships, 216 were" in text
    assert len(pd.read_csv(tmp_path / "agreement.csv")) == 216
