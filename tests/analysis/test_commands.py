"""The commands, on stores that a real cluster computed."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

import lassodist
from lassodist.cli import main
from tests.analysis.helpers import AWKWARD, read_csv
from tests.store.helpers import local_client

SIMULATION = {"kind": "simulation", "seed": 1, "replications": 6, "dgp": "dgp1", "n": [60, 120]}
SIMULATION |= {"p_x": "0.5n", "estimators": ["oracle", "plasso"]}
SIMULATION["schemes"] = ["cv", {"name": "tight", "kind": "fixed", "penalty": 0.05}]
TARGET = AWKWARD[4]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def backtest_spec(folder):
    dates = pd.period_range("2000Q1", "2019Q4", freq="Q")
    walks = 50 + np.random.default_rng(0).normal(size=(80, 6)).cumsum(axis=0)
    pd.DataFrame(walks, dates, AWKWARD).to_csv(folder / "data.csv", index_label="date")
    return {
        "kind": "forecast",
        "data": {"path": str(folder / "data.csv"), "tcodes": dict.fromkeys(AWKWARD, 2)},
        "targets": [TARGET],
        "test": {"start": "2017Q1", "end": "2020Q1"},
        "windows": [40, "expanding"],
        "estimators": ["rwwd", "slasso"],
    }


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stores")
    with local_client() as client:
        for name, spec in (("sim", SIMULATION), ("macro", backtest_spec(folder))):
            lassodist.submit(spec, output=folder / f"{name}.zarr", client=client)
    return folder


@pytest.fixture
def run(stores, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0):
        command, store, *rest = line.split()
        arguments = [command, str(stores / f"{store}.zarr"), *rest]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


def test_query_agrees_with_plain_xarray(run, stores):
    result = run("query sim -m rmspe --where method=plasso --format csv")
    cube = xr.open_zarr(stores / "sim.zarr", consolidated=False)
    found = read_csv(result.stdout)
    assert list(found[0]) == [*cube.state.dims[:-1], "metric", "value", "se", "count"]
    assert len(found) == 4
    for row in found:
        errors = cube.error.sel(n=int(row["n"]), p_x=int(row["p_x"]), scheme=row["scheme"])
        errors = errors.sel(estimator="plasso").values
        assert float(row["value"]) == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert "cv_exact" in result.stderr


@pytest.mark.parametrize("metrics", ["-m mape -m rmspe", "-m mape,rmspe", "-m mape rmspe"])
def test_metrics_are_named_in_any_usual_way(run, metrics):
    found = read_csv(run(f"query sim {metrics} --format csv").stdout)
    assert [row["metric"] for row in found[:2]] == ["mape", "rmspe"]


def test_notices_are_about_the_cell_that_is_shown(run):
    result = run("table macro selected --format csv")
    assert "Showing window=40" in result.stderr
    assert result.stderr.count("Showing") == 1
    assert "expanding" not in result.stderr
    assert "of 2 cells" not in result.stderr
    assert all(row["slasso s.d. rank"].isdigit() for row in read_csv(result.stdout))


def test_query_against_the_paper(run):
    found = json.loads(run("query sim -m rmspe --against paper --format json").stdout)
    assert [(row["estimator"], row["reference"]) for row in found] == [
        ("oracle", 1.140),
        ("plasso", 1.699),
    ]
    assert "gap_pct" in run("query sim --against paper").stdout


def test_todays_forecast_is_printed_and_not_scored(run):
    result = run("query macro -m forecast,actual --period 2020 --where window=40 --format json")
    values = {(row["metric"], row["value"] is None) for row in json.loads(result.stdout)}
    assert values == {("forecast", False), ("actual", True)}
    result = run("query macro --format csv")
    assert {(row["target"], row["window"], row["count"]) for row in read_csv(result.stdout)} == {
        (f"'{TARGET}", "40", "12"),
        (f"'{TARGET}", "expanding", "12"),
    }
    assert "incomplete" not in result.stderr


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("table sim", "Coefficient RMSE"),
        ("table sim -m selected_pct --se --format latex", r"active\_beta"),
        ("table macro --best --format markdown", "| expanding |"),
        ("table macro forecasts", "2020Q1"),
        ("table macro selected --where window=expanding", "window=expanding"),
        ("table macro codes --format csv", "n_active"),
        ("table macro lags --period 2017 --period 2018", "Active regressors by lag"),
        ("compare sim --baseline plasso:cv", "difference"),
        ("compare macro --baseline rwwd --lags 0 --format csv", "dm,dm_p,cw,cw_p,mcs_p"),
    ],
)
def test_tables_print(run, line, expected):
    assert expected in run(line).stdout


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("plot sim", "sim-metrics.png"),
        ("plot macro", "macro-errors.png"),
        ("plot macro --x window -o a.SVG", "a.SVG"),
        (
            "plot macro path --where window=40 --where method=slasso --where date=2020 -o p.pdf",
            "p.pdf",
        ),
        ("report sim", "sim.html"),
    ],
)
def test_files_are_written(run, tmp_path, line, file):
    assert run(line).stdout == ""
    assert (tmp_path / file).stat().st_size > 5000


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("query absent", "no store"),
        ("query sim --where n=60 --where p_x=60", "plans nothing"),
        ("query sim rmspe", "Name metrics with -m"),
        ("query sim --against absent.csv", "no such file"),
        ("table sim --digits 2 --format csv", "every digit"),
        ("plot sim -o a.jpg", "must end in"),
        ("plot sim -o absent/a.png", "no folder"),
        ("plot macro series -m rmspe", "takes no --metric"),
        ("plot sim path", "Choose one unit"),
        ("report sim --baseline orcale", "Did you mean 'oracle'"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(run, tmp_path, line, message):
    assert message in run(line, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_query_loads_no_slow_library(stores):
    script = (
        "import sys; from lassodist.cli import main;"
        "main(['query', sys.argv[1]], standalone_mode=False);"
        "print({'matplotlib', 'numba', 'arch'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, stores / "macro.zarr"]
    assert subprocess.check_output(command).splitlines()[-1] == b"set()"


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_browser_shows_names_in_the_report_as_text(run, tmp_path):
    run("report macro -o page.html")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom" + " no-sandbox" * (os.geteuid() == 0)
    options = [*(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    command = [CHROMIUM, *options, (tmp_path / "page.html").as_uri()]
    page = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    assert "&lt;script&gt;alert(1)" in page
    assert "<script" not in page
    assert page.count("<img") == 5
