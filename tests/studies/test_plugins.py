"""Users' own designs and estimators."""

import numpy as np
import pytest

import lassodist
from lassodist import examples
from lassodist.estimators.plugin import load_module
from lassodist.studies.registry import build_study
from lassodist.studies.request import read_request
from tests.runtime.helpers import cli
from tests.store.helpers import local_client
from tests.studies.helpers import (
    SIMULATION,
    assert_independent_of_company,
    first_sample,
    only_result,
    study_of,
)

MINE = {"name": "mine", "kind": "python", "callable": "mine.py:estimate"}
MEAN = "def estimate(X, y, shift=0):\n    X[:] = 0\n    return y.mean() + shift, [0] * X.shape[1]\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MEAN)
    return tmp_path


def test_an_estimator_gets_its_options_and_a_copy_of_the_sample():
    shifted = MINE | {"name": "shifted", "options": {"shift": 2}}
    keys = {"estimators": [MINE, shifted, "slasso"]}
    errors = only_result(study_of(SIMULATION, **keys))["error"]
    np.testing.assert_allclose(errors[1] - errors[0], 2)
    assert_independent_of_company(lambda: study_of(SIMULATION, **keys))


def test_the_example_fits_scikit_learns_ridge(folder):
    cli("init", "plugin")
    request = read_request("plugin.yaml", ["replications=2"])
    study = build_study([request.submission], request.code)
    scope = {}
    exec(examples.contents("plugin")["my_study.py"], scope)
    sample, errors = first_sample(study), only_result(study)["error"][:, 0]
    ridge = scope["ridge"](sample.X, sample.y).predict([sample.x_new])[0]
    slasso = lassodist.fit(sample.X, sample.y).predict(sample.x_new)
    assert errors[2] - errors[1] == pytest.approx(ridge - slasso)
    assert_independent_of_company(lambda: build_study([request.submission], request.code))


@pytest.mark.parametrize(
    ("source", "message"),
    [("def estimat(): ...", "'estimat'"), ("1 / 0", "ZeroDivisionError"), ("def (", "SyntaxError")],
)
def test_a_faulty_file_is_refused_at_once(folder, source, message):
    (folder / "mine.py").write_text(source)
    with pytest.raises(lassodist.InputError, match=message):
        study_of(SIMULATION, estimators=MINE)


@pytest.mark.parametrize(
    ("value", "message"), [("None", "must return"), ("0, [1]", "shape"), ("1e999, X[0]", "NaN")]
)
def test_a_faulty_result_is_named(folder, value, message):
    (folder / "mine.py").write_text(f"def estimate(X, y): return {value}")
    with pytest.raises((TypeError, ValueError), match=message):
        only_result(study_of(SIMULATION, estimators=MINE))


def test_an_edited_file_cannot_join_the_store(folder):
    before = read_request(SIMULATION | {"estimators": MINE})
    (folder / "mine.py").write_text(MEAN.replace("mean", "max"))
    after = read_request(SIMULATION | {"estimators": MINE})
    with pytest.raises(lassodist.InputError, match="has changed"):
        build_study([before.submission, after.submission], after.code)


def test_only_submitting_runs_a_users_code(folder):
    witness, spec = folder / "imported", SIMULATION | {"estimators": [MINE, "oracle"]}
    failing = "def estimate(X, y): raise ValueError\n"
    (folder / "mine.py").write_text(f"open({str(witness)!r}, 'w').close()\n{failing}")
    with (
        local_client() as client,
        pytest.raises(lassodist.RunError),
    ):
        lassodist.submit(spec, "run.zarr", client)
    witness.unlink()
    load_module.cache_clear()
    cli("query", "run.zarr", "-m", "rmspe")
    cli("report", "run.zarr", "-o", "run.html")
    assert "again" in cli("resume", "run.zarr", exit_code=1).output
    assert not witness.exists()
