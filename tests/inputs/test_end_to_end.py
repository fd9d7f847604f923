from importlib.resources import files
from random import Random

import numpy as np
import pandas as pd
import pytest

import lassodist
from lassodist.errors import InputError
from lassodist.studies.request import read_request
from tests.inputs.forms import damage
from tests.inputs.helpers import message, write
from tests.store.helpers import local_client

EXAMPLES = files("lassodist.examples")
MACRO = (EXAMPLES / "us-macro.csv").read_bytes()
FEW_AND_MANY = [range(100), pytest.param(range(100, 1000), marks=pytest.mark.slow)]


@pytest.fixture(scope="module")
def client():
    with local_client() as client:
        yield client


def backtest(data, target, start, end, **keys):
    return {
        "kind": "forecast",
        "data": data,
        "targets": target,
        "test": {"start": start, "end": end},
        "windows": 80,
        "estimators": ["rwwd", "slasso"],
        **keys,
    }


def run(spec, store, client):
    lassodist.submit(spec, output=store, client=client)
    return lassodist.open(store).squeeze().load()


@pytest.mark.parametrize(
    ("file", "keys", "target", "dates"),
    [
        (
            "fred-md-paper.csv",
            {"tcodes": "fred-md-paper-tcodes.csv", "series": "fred-md-series.csv"},
            "UNRATE",
            ("2019-10", "2019-12"),
        ),
        ("fred-md-2019-10.csv", {}, "UNRATE", ("2019-07", "2019-09")),
        ("fred-md-2026-01.csv", {"missing": "carry"}, "UNRATE", ("2025-10", "2025-12")),
        ("fred-qd-2022.csv", {}, "UNRATE", ("2021Q2", "2021Q4")),
        ("welch-goyal-2022.csv", {"start": 1927}, "CRSP_SPvw", ("2022-10", "2022-12")),
    ],
)
def test_a_backtest_runs_on_published_data(shared, client, tmp_path, file, keys, target, dates):
    paths = {"path": file} | {key: keys[key] for key in ("tcodes", "series") if key in keys}
    data = keys | {key: shared / "data" / name for key, name in paths.items()}
    transform = "st" if file.startswith("fred") else "nt"
    cube = run(backtest(data, target, *dates, transforms=transform), tmp_path / "s.zarr", client)
    published = pd.read_csv(data["path"]).dropna(how="all")[target].to_numpy()[-3:]
    np.testing.assert_array_equal(cube.actual.sel(estimator="slasso"), published)
    assert np.isfinite(cube.forecast).all()
    assert (cube.state == 2).all()


def test_a_european_export_gives_the_forecasts_of_the_clean_file(client, tmp_path):
    clean = write(tmp_path / "clean.csv", MACRO)
    frame = pd.read_csv(clean, dtype=str)
    frame["date"] = pd.PeriodIndex(frame.date, freq="Q").strftime("%d.%m.%y").str.replace(".", "/")
    table = frame[::-1].to_csv(sep=";", lineterminator="\r\n").replace(".", ",")
    export = write(tmp_path / "export.csv", f"Makrodaten\r\n{table}Quelle: Fed".encode("utf-16"))
    cubes = [
        run(backtest({"path": path}, "UNEMP", 2008, 2008), path.with_suffix(".zarr"), client)
        for path in (clean, export)
    ]
    assert cubes[0].forecast.count() == 8
    assert cubes[0].equals(cubes[1])


def test_near_misses_in_a_real_spec_get_suggestions(tmp_path):
    write(tmp_path / "us-macro.csv", MACRO)
    text = (EXAMPLES / "macro.yaml").read_text("utf-8")
    for right, wrong in [("slasso", "slaso"), ("own_lags", "ownlags"), ("unemp]", "unepm]")]:
        spec = write(tmp_path / "macro.yaml", text.replace(right, wrong))
        line = text[: text.index(right)].count("\n") + 1
        refusal = message(read_request, spec)
        assert f"macro.yaml:{line}: " in refusal
        assert f"Did you mean '{right.strip(']')}'?" in refusal


def refused(spec):
    try:
        read_request(spec)
    except InputError:
        return True
    return False


@pytest.mark.parametrize("seeds", FEW_AND_MANY, ids=["few", "many"])
@pytest.mark.parametrize("example", ["macro", "sim", "paper-coint", "paper-spectrum"])
def test_a_damaged_spec_gives_no_traceback(tmp_path, example, seeds):
    write(tmp_path / "us-macro.csv", MACRO)
    lines = (EXAMPLES / f"{example}.yaml").read_bytes().splitlines()
    whole = b"\n".join(line.partition(b"#")[0].rstrip() for line in lines if line[:1] != b"#")
    assert not refused(write(tmp_path / "spec.yaml", whole))
    specs = (write(tmp_path / "spec.yaml", damage(whole, Random(seed))) for seed in seeds)
    assert sum(map(refused, specs)) > len(seeds) / 2


@pytest.mark.parametrize("seeds", FEW_AND_MANY, ids=["few", "many"])
def test_a_damaged_table_gives_no_traceback(tmp_path, seeds):
    spec = write(tmp_path / "macro.yaml", (EXAMPLES / "macro.yaml").read_bytes())
    refusals = 0
    for seed in seeds:
        write(tmp_path / "us-macro.csv", damage(MACRO, Random(seed)))
        refusals += refused(spec)
    assert refusals > len(seeds) / 2
