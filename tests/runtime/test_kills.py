"""Real launchers and workers are killed at seeded points; the cube comes out the same."""

import random
import signal
from pathlib import Path

import pytest

import lassodist
from lassodist.store.damage import verify
from tests.runtime.helpers import FORECAST, SIMULATION, SPECTRUM, started, write_spec
from tests.store.helpers import assert_same_bits, load, load_plain

CALIBRATED = {"schemes": ["cv", "calibrated"], "replications": 60}
# What the store holds beforehand, if anything, and what is submitted: (spec, rows of data).
HISTORIES = {
    "create": [(SIMULATION | CALIBRATED | {"n": [40, 30]}, None)],
    "grow": [(SIMULATION, None), (SIMULATION | CALIBRATED | {"n": [30, 40]}, None)],
    "append": [
        (FORECAST, 63),
        (FORECAST | {"test": {"start": "2004-06", "end": "2005-12"}, "horizons": [2, 1]}, 72),
    ],
    "spectrum": [(SPECTRUM, None), (SPECTRUM | {"replications": 2100, "s": [2, 4]}, None)],
}
# About the fewest files that each last submission writes. A slower run commits more often.
RENAMES = {"create": 90, "grow": 90, "append": 70, "spectrum": 60}
_rng = random.Random(2024)
POINTS = [
    pytest.param(history, victim, nth, marks=[pytest.mark.slow] * (i > 0 or history != "grow"))
    for history in HISTORIES
    for victim, last, count in [("launcher", RENAMES[history], 7), ("worker", 3, 2)]
    for i, nth in enumerate(_rng.sample(range(1, last + 1), count))
]


@pytest.fixture(scope="module")
def undisturbed(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    return {
        name: lassodist.submit(write_spec(folder, *history[-1]), folder / name, client).load()
        for name, history in HISTORIES.items()
    }


@pytest.mark.parametrize(("history", "victim", "nth"), POINTS)
def test_a_kill_changes_no_bit(undisturbed, client, store, tmp_path, history, victim, nth):
    *earlier, last = HISTORIES[history]
    for step in earlier:
        lassodist.submit(write_spec(tmp_path, *step), store, client)
    spec = write_spec(tmp_path, *last)
    command = victim, nth, "submit", spec, "-o", store, "--workers", 1
    with started(*command, module="tests.runtime.victim", cwd=Path(__file__).parents[2]) as process:
        _, errors = process.communicate(timeout=600)
    if victim == "launcher":
        assert process.returncode == -signal.SIGKILL, errors
        lassodist.submit(spec, store, client)
    else:
        assert process.returncode == 0, errors
        assert "Killed a worker." in errors
    assert_same_bits(load(store), undisturbed[history])
    assert_same_bits(load_plain(store), undisturbed[history])
    assert verify(store) == []
