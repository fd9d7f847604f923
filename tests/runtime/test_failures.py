import json

import numpy as np
import pytest

from lassodist.errors import RunError
from lassodist.runtime import worker
from lassodist.store.reader import read_record
from tests.runtime.helpers import SIMULATION, cli, counts, on, write_spec
from tests.store.helpers import Toy, assert_same_bits, expected, load, logged, run, toy


@pytest.fixture
def trouble(tmp_path):
    (path := tmp_path / "trouble").touch()
    return path


def failed_entries(store):
    cube = load(store).squeeze(["width", "window", "scheme"])
    return [
        [cube["estimator"].values[e], int(r)] for e, r in np.argwhere(cube["state"].values == 3)
    ]


def test_an_entry_that_raises_fails_alone_and_is_tried_again(client, store, trouble, tmp_path):
    log, raises = tmp_path / "log", [["a", 17], ["b", 3]]
    spec = toy(estimator=["a", "b"], units=40, raises=raises, trouble=str(trouble), log=str(log))
    with pytest.raises(RunError, match=r"(?s)2 results failed.*unit 17 is unlucky"):
        run(store, spec, client)
    assert failed_entries(store) == raises
    assert counts(store) == {"total": 80, "done": 78, "failed": 2, "pending": 0}
    assert "raise ZeroDivisionError" in cli("status", store).stdout
    trouble.unlink()
    logged(log)
    run(store, None, client)
    assert logged(log) == ["a 17", "b 3"]
    assert_same_bits(load(store), expected(spec))
    assert read_record(store).failures == []


def test_a_failed_pilot_fails_only_what_needs_it(client, store, trouble):
    raises = [["pilot", "pilot/2"]]
    spec = toy(estimator=["a", "piloted"], units=2, raises=raises, trouble=str(trouble))
    with pytest.raises(RunError, match="pilot/2 is unlucky"):
        run(store, spec, client)
    assert failed_entries(store) == [["piloted", 0], ["piloted", 1]]
    trouble.unlink()
    run(store, None, client)
    assert_same_bits(load(store), expected(spec))


def test_what_is_unavailable_waits_while_the_rest_is_computed(client, store):
    with pytest.raises(RunError, match=r"(?s)Submit the spec again.*it is withheld"):
        run(store, toy(estimator=["a", "b"], withheld=["b"]), client)
    assert counts(store) == {"total": 6, "done": 3, "failed": 0, "pending": 3}


def test_the_study_reaches_the_successor_of_the_only_worker_once(store, trouble, tmp_path):
    log = tmp_path / "log"
    spec = toy(units=60, kills=[["a", 30]], once=True, trouble=str(trouble), log=str(log))
    run(store, spec, workers=1)
    assert_same_bits(load(store), expected(spec))
    pids = logged(tmp_path / "log.warm")
    assert len(pids) == len(set(pids)) == 3  # the launcher, the victim and its successor


@pytest.mark.slow
def test_an_entry_that_keeps_killing_workers_fails_alone(store, trouble):
    spec = toy(estimator=["a", "b"], units=40, kills=[["b", 25]], trouble=str(trouble))
    with pytest.raises(RunError, match="Its worker died each time"):
        run(store, spec, workers=2)
    assert failed_entries(store) == [["b", 25]]
    assert counts(store)["done"] == 79


def test_a_worker_that_has_forgotten_the_study_is_sent_it_again(client, store):
    class Forgetful(dict):
        def get(self, token):
            self.calls = getattr(self, "calls", 0) + 1
            return None if self.calls == 2 else super().get(token)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(worker, "_studies", Forgetful())
        run(store, toy(units=30), client)
    assert_same_bits(load(store), expected(toy(units=30)))


class Unloadable(Toy):
    def warm_up(self, notify):
        raise ImportError("no module named sklearn")


def test_a_study_that_workers_cannot_load_ends_the_run(client, store):
    with pytest.raises(RunError, match=r"(?s)could not load.*sklearn"):
        run(store, toy(), client, build=Unloadable)


PLUGIN = """
from pathlib import Path

def estimate(X, y):
    if Path({trouble!r}).exists():
        raise SystemExit("not today")
    return y.mean(), 0 * X[0]
"""


def test_users_code_fails_with_a_traceback_and_only_runs_from_its_spec(client, store, trouble):
    (store.parent / "mine.py").write_text(PLUGIN.format(trouble=str(trouble)))
    mine = {"name": "mine", "kind": "python", "callable": "mine.py:estimate"}
    spec = write_spec(store.parent, SIMULATION | {"estimators": ["oracle", mine]})
    assert "not today" in cli("submit", spec, "-o", store, *on(client), exit_code=1).stderr
    failure = json.loads(cli("status", store, "--json").stdout)["failures"][0]
    assert failure["labels"]["estimator"] == "mine"
    assert "in estimate" in failure["traceback"]

    unit = "--where", "estimator=mine", "--where", "replication=2"
    assert "--spec" in cli("replay", store, *unit, exit_code=2).stderr
    options = "--spec", spec, "--save", store.parent / "unit.npz"
    assert "not today" in cli("replay", store, *unit, *options, exit_code=1).stderr
    with np.load(options[-1]) as arrays:
        assert arrays["X"].shape == (40, 80)
    trouble.unlink()
    assert "Submit the spec again" in cli("resume", store, *on(client), exit_code=1).stderr
    assert counts(store) == {"total": 8, "done": 4, "failed": 4, "pending": 0}
    cli("submit", spec, "-o", store, *on(client))
    assert "identical" in cli("replay", store, *unit, "--spec", spec).stdout
