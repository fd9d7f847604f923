import shutil

import pytest
from click.testing import CliRunner

from lassodist.cli import main
from lassodist.errors import RunError
from lassodist.store.damage import verify
from tests.store.helpers import (
    assert_same_bits,
    expected,
    fingerprint,
    load,
    load_plain,
    logged,
    run,
    toy,
)


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def truncate(path):
    path.write_bytes(path.read_bytes()[:-3])


def zero(path):
    path.write_bytes(bytes(4))


def remove(path):
    path.unlink()


# The second submission adds chunks along a method axis and the extra axis to a finished slab.
HISTORY = [toy(b"table"), toy(b"table", width=[9], estimator=["a", "b", "c"])]


@pytest.fixture(scope="module")
def sound(client, tmp_path_factory):
    store = tmp_path_factory.mktemp("damage") / "sound.zarr"
    for submission in HISTORY:
        run(store, submission, client)
    return store


@pytest.mark.parametrize("harm", [flip, truncate, zero, remove])
def test_damage_to_any_file_is_named_and_never_read_as_a_value(sound, store, harm):
    shutil.copytree(sound, store)
    cube = expected(*HISTORY)
    for key in fingerprint(sound):
        harm(store / key)
        before = fingerprint(store)
        assert [fault.key for fault in verify(store)] == [key]
        assert fingerprint(store) == before
        if key.startswith(("state/c", "value/c", "coef/c")):
            with pytest.raises(RunError, match=f"damaged: {key}"):
                load(store)
        else:
            assert_same_bits(load(store), cube)
        shutil.copy(sound / key, store / key)


def test_resume_repairs_any_file(sound, client, store):
    shutil.copytree(sound, store)
    for number, key in enumerate(sorted(fingerprint(sound))):
        [flip, truncate, remove][number % 3](store / key)
        run(store, None, client)
        assert verify(store) == [], key
        assert_same_bits(load(store), expected(*HISTORY))
    assert_same_bits(load_plain(store), expected(*HISTORY))


def test_resume_restores_a_whole_array(sound, client, store):
    shutil.copytree(sound, store)
    for array in "value", "estimator":
        shutil.rmtree(store / array)
    run(store, None, client)
    assert_same_bits(load_plain(store), expected(*HISTORY))


def test_only_the_damaged_slab_is_computed_again(client, store, tmp_path, capsys):
    log = tmp_path / "log"
    run(store, toy(units=2050, log=str(log)), client)
    logged(log)
    flip(store / "value/c.0.0.0.0.1")
    run(store, None, client)
    assert logged(log) == ["a 2048", "a 2049"]
    assert "width=2 window=5 replication=2048..2049" in capsys.readouterr().err


def test_growth_does_not_hide_a_lost_chunk(client, store):
    run(store, HISTORY[0], client)
    remove(store / "coef/c.0.0.0.0.0.0")
    run(store, HISTORY[1], client)
    assert_same_bits(load(store), expected(*HISTORY))


def test_data_lost_twice_over_comes_back_with_the_spec(sound, client, store):
    shutil.copytree(sound, store)
    shutil.rmtree(store / "_lassodist/data")
    with pytest.raises(RunError, match="Submit the spec again"):
        run(store, None, client)
    run(store, HISTORY[0], client)
    assert verify(store) == []


def test_a_store_without_its_record_is_not_taken_for_a_new_one(sound, client, store):
    shutil.copytree(sound, store, ignore=shutil.ignore_patterns("record.json*"))
    before = fingerprint(store)
    with pytest.raises(RunError, match=r"record\.json and its copy"):
        run(store, toy(), client)
    assert fingerprint(store) == before


def test_verify_exits_1_and_names_the_file(sound, store):
    shutil.copytree(sound, store)
    assert CliRunner().invoke(main, ["verify", str(store)]).exit_code == 0
    remove(store / "value/c.1.0.1.0.0")
    result = CliRunner().invoke(main, ["verify", str(store)])
    assert result.exit_code == 1
    assert result.stdout == "value/c.1.0.1.0.0 is missing: width=9 window=5 replication=0..2\n"
    assert "lassodist resume" in result.stderr
