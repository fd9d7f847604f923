"""Real studies, from specs to cubes."""

import os
import pty
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lassodist
from lassodist.runtime import worker
from lassodist.runtime.clusters import local
from lassodist.store.reader import read_record
from tests.runtime.helpers import (
    FORECAST,
    SIMULATION,
    SPECTRUM,
    cli,
    counts,
    on,
    started,
    table,
    write_spec,
)
from tests.store.helpers import assert_same_bits, fingerprint, load

FIXED = {"name": "tight", "kind": "fixed", "penalty": 0.05}
SHORT = {"name": "short", "lags": 2, "factors": 1, "own_lags": True}
WHOLES = [
    SIMULATION
    | {"dgp": ["dgp3", "coint"], "n": [40, 50], "p_x": [12, 16], "schemes": ["cv", FIXED]},
    FORECAST
    | {
        "targets": ["y", "a"],
        "horizons": [1, 2],
        "windows": [40, "expanding"],
        "predictors": ["base", SHORT],
    },
    SPECTRUM | {"n": [50, 60], "s": [2, 4, 8]},
]


def parts_of(whole):
    """Specs with some of the whole's labels, in any order."""
    choices = {key: st.just(value) for key, value in whole.items()}
    for key, value in whole.items():
        if isinstance(value, list):
            choices[key] = st.lists(st.sampled_from(value), min_size=1, unique_by=str)
    if "test" in whole:
        ends = {"start": ["2005-01", "2005-03"], "end": ["2005-03", "2005-04"]}
        choices["test"] = st.fixed_dictionaries({k: st.sampled_from(v) for k, v in ends.items()})
    else:
        choices["replications"] = st.integers(1, whole["replications"])
    return st.fixed_dictionaries(choices)


@pytest.mark.parametrize("whole", WHOLES, ids=lambda spec: spec["kind"])
def test_random_growth_equals_one_run(client, tmp_path_factory, whole):
    folder = tmp_path_factory.mktemp("whole")
    undisturbed = lassodist.submit(write_spec(folder, whole), folder / "run.zarr", client).load()

    @settings(max_examples=4)
    @given(st.lists(parts_of(whole), min_size=2, max_size=3))
    def check(parts):
        store = tmp_path_factory.mktemp("grown")
        for spec in [*parts, whole]:
            lassodist.submit(write_spec(folder, spec), store, client)
        assert_same_bits(load(store), undisturbed)

    check()


@pytest.mark.parametrize(
    "spec",
    [
        SIMULATION | {"replications": 300, "schemes": ["cv", "calibrated"]},
        pytest.param(
            WHOLES[1] | {"test": {"start": "2004-06", "end": "2005-12"}}, marks=pytest.mark.slow
        ),
    ],
    ids=["simulation", "forecast"],
)
def test_one_worker_and_two_give_the_same_bits(tmp_path, spec):
    spec = write_spec(tmp_path, spec)
    one, two = (lassodist.submit(spec, tmp_path / str(n), workers=n).load() for n in (1, 2))
    assert (one["state"] == 2).all()
    assert_same_bits(one, two)


def test_the_store_is_named_after_the_spec_and_set_overrides_it(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = write_spec(tmp_path, SPECTRUM, name="eigen")
    result = cli("submit", spec, "--set", "replications=6", *on(client))
    assert result.stdout == ""
    assert counts("eigen.zarr") == {"total": 12, "done": 12, "failed": 0, "pending": 0}
    assert read_record("eigen.zarr").runs[0]["versions"]["numpy"] == np.__version__
    assert "nothing to do" in cli("resume", "eigen.zarr").stderr


def test_a_mapping_needs_an_output():
    with pytest.raises(lassodist.InputError, match="output"):
        lassodist.submit(SPECTRUM)


def test_a_data_frame_gives_the_same_cube_as_its_file(client, tmp_path):
    from_file = lassodist.submit(write_spec(tmp_path, FORECAST), tmp_path / "a", client)
    spec = {key: value for key, value in FORECAST.items() if key != "data"}
    assert_same_bits(lassodist.submit(spec, tmp_path / "b", client, data=table()), from_file)


def test_todays_forecast_is_scored_when_its_row_arrives(client, store, tmp_path):
    early = lassodist.submit(write_spec(tmp_path, FORECAST, rows=63), store, client).load()
    assert early["actual"].sel(date="2005-04-01").isnull().all()
    late = lassodist.submit(write_spec(tmp_path, FORECAST, rows=64), store, client)
    assert (late["actual"].sel(date="2005-04-01") == table()["y"]["2005-04-01"]).all()
    np.testing.assert_array_equal(late["forecast"], early["forecast"])


def test_a_change_that_would_alter_results_is_refused_and_writes_nothing(client, store, tmp_path):
    lassodist.submit(write_spec(tmp_path, FORECAST), store, client)
    before = fingerprint(store)
    (table() + 1).to_csv(tmp_path / "data.csv")
    assert "2000-01" in cli("submit", tmp_path / "run.yaml", "-o", store, exit_code=2).stderr
    assert "kind" in cli("submit", write_spec(tmp_path, SPECTRUM), "-o", store, exit_code=2).stderr
    assert fingerprint(store) == before


def test_a_dry_run_counts_what_is_missing_and_starts_nothing(client, store, tmp_path, monkeypatch):
    monkeypatch.delattr(local.Local, "start")
    spec = write_spec(tmp_path, SIMULATION | {"schemes": ["cv", "calibrated"]})
    shown = cli("submit", spec, "-o", store, "--dry-run", "--workers", 2).stdout
    assert "lacks 4 units (16 results)" in shown
    assert "core-hours" in shown
    assert "2 worker processes" in shown
    assert not store.exists()
    lassodist.submit(spec, store, client)
    before = fingerprint(store)
    shown = cli("submit", spec, "-o", store, "--dry-run", "--set", "replications=7").stdout
    assert "lacks 3 units (12 results)" in shown
    assert fingerprint(store) == before


def test_a_dry_run_weighs_each_cell_by_its_own_cost(store, tmp_path, monkeypatch):
    def compute(study, block, pilots, compute=worker.compute):
        return replace(compute(study, block, pilots), seconds={50: 0.9, 60: 2.7}[block.cell[1]])

    monkeypatch.setattr(worker, "compute", compute)
    spec = write_spec(tmp_path, SPECTRUM | {"replications": 10_000, "n": [50, 60]})
    # Two processes × 10,000 replications × (0.9 + 2.7) seconds.
    assert "about 20 core-hours" in cli("submit", spec, "-o", store, "--dry-run").stdout


def test_a_unit_too_large_for_a_worker_is_refused_before_a_store_exists(store, monkeypatch):
    monkeypatch.setattr(local, "memory_limit", lambda: 200_000_000)
    with pytest.raises(lassodist.InputError, match="past the limit of 200 MB"):
        lassodist.submit(SIMULATION | {"n": [3000], "p_x": [3000]}, store, workers=1)
    assert not store.exists()


@pytest.mark.slow
def test_a_terminal_gets_a_bar_with_the_time_left(store, tmp_path):
    spec = write_spec(tmp_path, SPECTRUM | {"replications": 300, "n": [3000], "s": [64]})
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with started("submit", spec, "-o", store, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as reader:
            while text := reader.read(4096):
                shown += text
        assert process.wait() == 0
    assert "━" in shown.decode()
    assert " s left" in shown.decode()
