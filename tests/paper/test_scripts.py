import json
import subprocess
import sys

import pandas as pd
import pytest

from paper import agreement, reproduce


def number(value, reference, **labels):
    usual = {"dgp": "dgp1", "estimator": "slasso", "scheme": "cv", "metric": "rmspe"}
    figures = {"value": value, "reference": reference, "gap": value - reference}
    return usual | labels | figures | {"se": 0.01, "count": 100}


def test_each_number_is_held_to_the_tolerance_of_its_group():
    backtest = {"dgp": None, "horizon": "1", "period": "1990:2019"}
    cases = [
        (number(1.06, 1), True),
        (number(0.92, 1), False),
        (number(1.14, 1, scheme="calibrated"), True),
        (number(1.075, 1, dgp="coint"), True),
        (number(57, 50, metric="selected_pct", category="active_beta"), True),
        (number(53, 50, metric="selected_pct", category="inactive_beta"), False),
        (number(0.014, 0.01, metric="category_rmse", category="inactive_gamma"), False),
        (number(1.04, 1, **backtest), False),
    ]
    free = number(1.5, 1, **backtest | {"period": "1990:1999"})
    rows = pd.DataFrame([*(row for row, _ in cases), free])
    assert list(agreement.judged(rows).within[:-1]) == [within for _, within in cases]
    text = agreement.agreement(rows, 20)
    assert "4 are within it and 4 are not" in text
    assert "| Backtest, LASSO, RMSPE by decade | 1 | 50.0% |" in text
    for gap in ("-8.0% |", "+3.0 points |", "+40.0% *rounding* |", "+4.0% |"):
        assert gap in text


@pytest.mark.slow
def test_a_study_goes_from_its_example_to_tables_and_agreement(tmp_path):
    def script(module, *arguments):
        command = [sys.executable, module.__file__, tmp_path, *arguments]
        return subprocess.check_output(command, encoding="utf-8")

    script(reproduce, "--study", "paper-coint", "--replications", "2")
    for name in ("tables/coint.md", "tables/all.tex", "figures/coint.pdf", "paper-coint.html"):
        assert (tmp_path / name).stat().st_size > 0
    assert list(json.loads((tmp_path / "times.json").read_text())) == ["paper-coint"]
    assert "Of the 2,472 printed numbers that lassodist ships, 216 were" in script(agreement)
