import numpy as np
import pytest

import lassodist
from lassodist.runtime.replay import replay
from tests.runtime.helpers import FORECAST, SIMULATION, SPECTRUM, cli, write_spec
from tests.store.helpers import fingerprint


def test_a_replay_matches_the_store_and_saves_the_data_that_was_fitted(client, store, tmp_path):
    cube = lassodist.submit(SIMULATION, store, client).sel(estimator="slasso", replication=2)
    before, saved = fingerprint(store), tmp_path / "unit.npz"
    unit = "--where", "method=slasso", "--where", "replication=2"
    shown = cli("replay", store, *unit, "--save", saved).stdout
    assert shown.count(repr(cube["error"].values.item())) == 2
    assert "The two are identical." in shown
    with np.load(saved) as arrays:
        fit = lassodist.fit(arrays["X"], arrays["y"], estimator="slasso", scheme="cv")
        assert len(arrays["regressors"]) == len(arrays["x_new"]) == 80
    assert fit.penalty == pytest.approx(cube["penalty"].values.item())
    assert fingerprint(store) == before


def test_a_date_of_an_expanding_window_is_replayed(client, store, tmp_path):
    lassodist.submit(write_spec(tmp_path, FORECAST | {"windows": [40, "expanding"]}), store, client)
    found = replay(store, ["window=expanding", "estimator=slasso", "date=2005-02"])
    assert (found.labels["window"], found.labels["date"]) == ("expanding", "2005-02-01")
    assert "coef[a]" in found.stored
    np.testing.assert_equal(found.stored, found.recomputed)


def test_a_choice_of_several_units_says_what_to_add(client, store):
    lassodist.submit(SIMULATION | {"n": [40, 60], "p_x": ["0.5n"]}, store, client)
    message = cli("replay", store, "--where", "n=60", exit_code=2).stderr
    assert message.endswith("--where estimator=oracle --where replication=0\n")
    unplanned = "--where", "n=60", "--where", "p_x=20"
    assert "No planned unit" in cli("replay", store, *unplanned, exit_code=2).stderr


def test_a_study_without_a_regression_has_nothing_to_save(client, store, tmp_path):
    lassodist.submit(SPECTRUM, store, client)
    unit = "--where", "process=iid", "--where", "replication=0"
    result = cli("replay", store, *unit, "--save", tmp_path / "unit.npz", exit_code=2)
    assert "identical" in result.stdout
    assert "no X and y" in result.stderr
