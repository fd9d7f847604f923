import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lassodist.errors import InputError
from lassodist.seam import Variable
from lassodist.store.damage import verify
from lassodist.store.reader import read_record
from tests.store.helpers import (
    VARIABLES,
    Toy,
    assert_same_bits,
    expected,
    fingerprint,
    load,
    load_plain,
    logged,
    months,
    run,
    toy,
)


def some(labels):
    return st.lists(st.sampled_from(labels), min_size=1, max_size=3, unique=True)


def toys(units):
    return st.builds(
        toy,
        width=some([1, 2, 3, 10]),
        window=some([5, "expanding"]),
        estimator=some(["a", "b", "piloted", "z"]),
        scheme=some(["bic", "cv", "fixed"]),
        units=units,
    )


COUNTS = st.sampled_from([1, 2, 7, 2050])
SPANS = st.builds(lambda a, n: months(a, a + n), st.integers(0, 150), st.sampled_from([0, 5, 130]))


@settings(max_examples=12)
@given(st.one_of(st.lists(toys(units), min_size=2, max_size=3) for units in (COUNTS, SPANS)))
def test_any_order_of_growth_gives_the_union(client, tmp_path_factory, submissions):
    store = tmp_path_factory.mktemp("growth")
    for submission in submissions:
        run(store, submission, client)
    assert_same_bits(load(store), expected(*submissions))
    assert_same_bits(load_plain(store), load(store))
    assert verify(store) == []


def test_only_new_entries_and_pilots_are_computed(client, store, tmp_path):
    log = tmp_path / "log"
    run(store, toy(estimator=["piloted"], units=2, log=str(log)), client)
    assert logged(log) == ["pilot pilot/2", "piloted 0", "piloted 1"]
    run(store, toy(estimator=["a", "piloted"], units=3, log=str(log)), client)
    assert logged(log) == ["a 0", "a 1", "a 2", "piloted 2"]
    assert list(read_record(store).pilots) == ["pilot/2"]


def test_a_narrower_spec_deletes_nothing(client, store):
    wide = toy(estimator=["a", "b"], units=5)
    run(store, wide, client)
    run(store, toy(units=2), client)
    assert_same_bits(load(store), expected(wide))


def test_the_same_spec_again_changes_no_file_and_starts_no_cluster(client, store, monkeypatch):
    run(store, toy(), client)
    before = fingerprint(store)
    monkeypatch.delattr("lassodist.runtime.clusters.local.Local.start")
    run(store, toy(), workers=1)
    assert fingerprint(store) == before


def test_unplanned_cells_have_no_files(client, store):
    run(store, toy(width=[2], window=[5]), client)
    run(store, toy(width=[3], window=[6]), client)
    assert len(list(store.glob("state/c.*"))) == len(list(store.glob("value/c.*"))) == 2


def test_new_data_computes_the_units_it_outdates_and_no_others(client, store, tmp_path):
    log = tmp_path / "log"
    spec = {"units": months(0, 3), "revises": months(3, 3), "log": str(log)}
    run(store, toy(b"old", **spec), client)
    logged(log)
    run(store, toy(b"new", **spec), client)
    assert logged(log) == ["a 2000-04-01"]
    assert_same_bits(load(store), expected(toy(b"new", **spec)))


class LaterToy(Toy):
    variables = (*VARIABLES, Variable("novel", "added by a later release"))


def test_a_later_release_fills_in_its_new_variable(client, store):
    run(store, toy(), client)
    run(store, None, client, build=LaterToy)
    cube = load(store)
    np.testing.assert_array_equal(cube["novel"], expected(toy())["value"])
    assert_same_bits(cube.drop_vars("novel"), expected(toy()))
    with pytest.raises(InputError, match=r"novel.*Upgrade"):
        run(store, toy(units=9), client)


def test_a_folder_that_is_not_a_store_is_left_alone(client, tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    with pytest.raises(InputError, match="not a lassodist store"):
        run(tmp_path, toy(), client)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
