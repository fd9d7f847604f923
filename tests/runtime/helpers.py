"""Small studies of each real kind, and ways to drive the command line."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pandas as pd
from click.testing import CliRunner

from lassodist.cli import main

SIMULATION = {
    "kind": "simulation",
    "seed": 7,
    "replications": 4,
    "dgp": ["dgp1"],
    "n": [40],
    "p_x": [20],
    "estimators": ["oracle", "slasso"],
    "schemes": ["cv"],
}
SPECTRUM = {"kind": "spectrum", "seed": 7, "replications": 4, "n": [50], "s": [4]}
FORECAST = {
    "kind": "forecast",
    "data": {"path": "data.csv"},
    "targets": ["y"],
    "test": {"start": "2005-01", "end": "2005-04"},
    "horizons": [1],
    "windows": [40],
    "transforms": ["nt"],
    "predictors": ["base"],
    "estimators": ["rwwd", "slasso"],
    "schemes": ["cv"],
}


def table(rows=72):
    """The first rows of four random walks, monthly from 2000."""
    values = np.random.default_rng(0).normal(size=(100, 4)).cumsum(axis=0).round(3)
    dates = pd.date_range("2000-01-01", periods=100, freq="MS", name="date")
    return pd.DataFrame(values, dates, ["y", "a", "b", "c"])[:rows]


def write_spec(folder, spec, rows=72, name="run"):
    if spec["kind"] == "forecast":
        table(rows).to_csv(folder / "data.csv")
    (path := folder / f"{name}.yaml").write_text(json.dumps(spec))
    return path


def cli(*arguments, exit_code=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def on(client):
    return "--cluster", client.scheduler.address


def counts(store):
    found = json.loads(cli("status", store, "--json").stdout)
    return {name: found[name] for name in ("total", "done", "failed", "pending")}


@contextmanager
def started(*arguments, module="lassodist", **options):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, text=True, **{"stderr": subprocess.PIPE} | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
