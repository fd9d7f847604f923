"""Stores as each released format wrote them still open, answer, resume and grow."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import lassodist
from lassodist.store.record import FORMAT
from tests.runtime.helpers import cli, counts, on
from tests.store.helpers import assert_same_bits, fingerprint, load, load_plain
from tests.store.released.make import STUDIES

FOLDER = Path(__file__).parent / "released"
# Results done and planned, and a metric with the plain sum that defines it.
KINDS = {
    "simulation": (27, 72, "rmspe", lambda cube: np.sqrt((cube["error"] ** 2).mean("replication"))),
    "forecast": (16, 40, "rmspe", lambda cube: np.sqrt((cube["error"] ** 2).mean("date"))),
    "spectrum": (6, 16, "min_eigenvalue", lambda cube: cube["min_eigenvalue"].mean("replication")),
}


@pytest.fixture(params=range(1, FORMAT + 1), ids="format-{}".format)
def version(request):
    return request.param


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def released(version, kind, store):
    return shutil.copytree(FOLDER / f"format-{version}" / f"{kind}.zarr", store)


def test_it_is_read_as_xarray_reads_it_and_left_unchanged(released, kind):
    done, total, metric, define = KINDS[kind]
    before, plain = fingerprint(released), load_plain(released)
    assert "is intact" in cli("verify", released).stdout
    assert counts(released) == {"total": total, "done": done, "failed": 0, "pending": total - done}
    assert_same_bits(load(released), plain)
    rows = json.loads(cli("query", released, "-m", metric, "--format", "json").stdout)
    wanted = np.sort(define(plain).values, axis=None)
    found = sorted(row["value"] for row in rows if row["count"])
    np.testing.assert_allclose(found, wanted[~np.isnan(wanted)], rtol=1e-12)
    assert fingerprint(released) == before


def test_resuming_keeps_its_results_and_computes_the_rest(released, kind, client):
    before = load(released)
    cli("resume", released, *on(client))
    after = load(released).drop_vars("state")
    assert counts(released)["done"] == KINDS[kind][1]
    xr.testing.assert_equal(after.where(before["state"] == 2), before.drop_vars("state"))
    assert "is intact" in cli("verify", released).stdout


def test_its_results_are_what_would_be_computed_today(released, client):
    """Within rounding, since another kind of processor may have written them."""
    before = load(released)
    shutil.rmtree(released / "state")
    cli("resume", released, *on(client))
    again = load(released).drop_vars("state").where(before["state"] == 2)
    xr.testing.assert_allclose(again, before.drop_vars("state"), rtol=1e-7, atol=1e-9)


def test_its_own_spec_is_still_accepted(released, kind, client, monkeypatch):
    spec, change = next(study for study in STUDIES if study[0]["kind"] == kind)
    monkeypatch.chdir(Path(lassodist.__file__).parent / "examples")
    cube = lassodist.submit(spec | change, released, client)
    assert (cube["state"] == 2).sum() == KINDS[kind][1]
