import json
import pickle
import subprocess
import sys

import numpy as np
import pytest

import lassodist
from lassodist.errors import InputError, RunError
from lassodist.store.selection import select
from tests.store.helpers import (
    assert_same_bits,
    expected,
    fingerprint,
    load,
    load_plain,
    months,
    run,
    toy,
)

FIRST = toy(width=[3], window=[9, "expanding"], estimator=["m", "z"], units=months(100, 240))
SECOND = toy(width=[2, 131], estimator=["a", "m"], units=months(0, 110))


@pytest.fixture(scope="module")
def grown(client, tmp_path_factory):
    """A store whose labels lie out of order, over several chunks of every kind of axis."""
    store = tmp_path_factory.mktemp("reader") / "grown.zarr"
    run(store, FIRST, client)
    run(store, SECOND, client)
    return store


def test_the_cube_is_sorted_and_holds_what_was_computed(grown):
    assert_same_bits(load(grown), expected(FIRST, SECOND))
    assert lassodist.open(grown).attrs["kind"] == "toy"


@pytest.mark.filterwarnings("error")
def test_xarray_reads_the_same_cube_without_lassodist(grown):
    assert_same_bits(load_plain(grown), load(grown))


@pytest.mark.parametrize(
    "indexers",
    [
        {"width": 1, "window": 0, "estimator": 2, "scheme": 0, "date": 130, "regressor": 1},
        {"date": slice(200, 20, -7), "estimator": [2, 0]},
        {"regressor": [130, 0, 5], "width": -1},
        {"date": slice(0, 0)},
    ],
)
def test_any_part_can_be_read_alone(grown, indexers):
    part = lassodist.open(grown).isel(indexers).load()
    assert_same_bits(part, load(grown).isel(indexers))


def test_a_lazy_cube_can_be_pickled(grown):
    assert_same_bits(pickle.loads(pickle.dumps(lassodist.open(grown))).load(), load(grown))


def test_opening_reads_no_chunk_and_imports_nothing_heavy(grown):
    script = f"""
import sys, lassodist
opened = []
sys.addaudithook(lambda event, args: opened.append(str(args[0])) if event == "open" else None)
repr(lassodist.open({str(grown)!r}))
print([path for path in opened if "/c." in path], {{"numba", "distributed"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[] set()\n"


def test_an_open_cube_stays_consistent_while_results_arrive(client, store, tmp_path):
    (trouble := tmp_path / "trouble").touch()
    with pytest.raises(RunError):
        run(store, toy(raises=[["a", 1]], trouble=str(trouble)), client)
    cube = lassodist.open(store)
    state = cube["state"].values
    trouble.unlink()
    run(store, None, client)
    assert np.isnan(cube["value"].values).tolist() == (state != 2).tolist()
    assert load(store)["value"].notnull().all()


def test_dates_before_the_nanosecond_era_keep_their_year(client, store):
    run(store, toy(units=["1500-01-01", "1501-01-01"]), client)
    assert lassodist.open(store)["date"].dt.year.values.tolist() == [1500, 1501]


@pytest.mark.parametrize("key", ["zarr.json", "_lassodist/record.json"])
def test_a_newer_format_is_refused(client, store, key):
    run(store, toy(), client)
    document = json.loads((store / key).read_text())
    document.get("attributes", document)["lassodist_format"] = 2
    (store / key).write_text(json.dumps(document))
    before = fingerprint(store)
    for action in lassodist.open, lambda path: run(path, toy(units=9), client):
        with pytest.raises(InputError, match=r"format 2.*Upgrade"):
            action(store)
    assert fingerprint(store) == before


def test_what_is_not_a_store_is_named(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for path, message in [
        (tmp_path / "absent", "no store at"),
        (tmp_path, "not a lassodist store"),
        (tmp_path / "notes.txt", "not a folder"),
        ("gs://bucket/run.zarr", "not gs://"),
    ]:
        with pytest.raises(InputError, match=message):
            lassodist.open(path)


@pytest.mark.parametrize(
    ("where", "dim", "labels"),
    [
        (["method=z, A"], "estimator", ["a", "z"]),
        (["estimator=z", "Estimator=m"], "estimator", ["m", "z"]),
        (["width=131"], "width", [131]),
        (["window=expanding,9"], "window", [0, 9]),
        (["date=2001-02"], "date", ["2001-02-01"]),
        (["date=2001-02-01"], "date", ["2001-02-01"]),
        (["date=2001Q2"], "date", ["2001-04-01", "2001-05-01", "2001-06-01"]),
    ],
)
def test_where_chooses_labels_and_keeps_dimensions(grown, where, dim, labels):
    cube = lassodist.open(grown)
    chosen = select(cube, where)
    assert list(chosen[dim].values) == list(np.array(labels, cube[dim].dtype))
    assert chosen["state"].dims == cube["state"].dims


@pytest.mark.parametrize(
    ("clause", "message"),
    [
        ("width", "DIM=A,B"),
        ("widht=2", "Did you mean 'width'"),
        ("width=4", "no label '4'. It has 2, 3, 131"),
        ("window=expandng", "Did you mean 'expanding'"),
        ("date=1990-01", "2000-01-01 … 2020-01-01"),
        ("date=soon", "not a date"),
    ],
)
def test_a_bad_where_names_its_fault(grown, clause, message):
    with pytest.raises(InputError, match=message):
        select(lassodist.open(grown), [clause])
