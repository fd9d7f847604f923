"""S3, against moto's server on loopback."""

import os
import uuid

import pytest

from lassodist.errors import InputError, RunError
from lassodist.store import lock as locks
from lassodist.store.damage import verify
from lassodist.store.location import locate
from lassodist.store.lock import locked
from lassodist.store.status import read_status
from tests.runtime.helpers import SPECTRUM, cli, on, write_spec
from tests.store.helpers import assert_same_bits, expected, load, load_plain, run, toy

s3fs = pytest.importorskip("s3fs")
moto_server = pytest.importorskip("moto.server")


@pytest.fixture(scope="module")
def s3():
    server = moto_server.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    settings = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
            patch.delenv(name)
        for name, value in settings.items():
            patch.setenv(name, value)
        files = s3fs.S3FileSystem(skip_instance_cache=True, use_listings_cache=False)
        files.mkdir("bucket")
        yield files
    server.stop()


@pytest.fixture
def url(s3):
    return f"s3://bucket/{uuid.uuid4().hex}/run.zarr"


def test_a_store_is_created_resumed_grown_and_repaired(s3, url, client, tmp_path):
    (trouble := tmp_path / "trouble").touch()
    history = [toy(b"table", raises=[["a", 1]], trouble=str(trouble)), toy(b"table", width=[1])]
    with pytest.raises(RunError, match="1 result failed"):
        run(url, history[0], client)
    assert (read_status(url).done, read_status(url).failed) == (2, 1)
    trouble.unlink()
    run(url, None, client)
    run(url, history[1], client)
    s3.rm_file(f"{url}/value/c.0.0.0.0.0")
    assert [fault.key for fault in verify(url)] == ["value/c.0.0.0.0.0"]
    run(url, None, client)
    assert_same_bits(load(url), expected(*history))
    assert_same_bits(load_plain(url), expected(*history))


def test_the_commands_take_an_address(url, client, store, tmp_path):
    spec = write_spec(tmp_path, SPECTRUM)
    for output in url, store:
        cli("submit", spec, "-o", output, *on(client))
    assert "nothing to do" in cli("resume", url).stderr
    query = "-m", "min_eigenvalue", "--format", "csv"
    assert cli("query", url, *query).stdout == cli("query", store, *query).stdout
    unit = "--where", "process=iid", "--where", "replication=0"
    assert "identical" in cli("replay", url, *unit).stdout


def test_a_second_launcher_is_refused(url, client):
    with locked(locate(url), print), pytest.raises(InputError, match=f"process {os.getpid()}"):
        run(url, toy(), client)


def test_only_one_can_create_a_key(url):
    assert [locate(url).create("key", content) for content in (b"1", b"2")] == [True, False]
    assert locate(url).read("key") == b"1"


def test_a_launcher_that_was_succeeded_stops_writing(url, monkeypatch):
    monkeypatch.setattr(locks, "BEAT_SECONDS", 3600)
    monkeypatch.setattr(locks, "LEASE_SECONDS", 0)
    old = locate(url)
    with locked(old, print), locked(locate(url), print):
        monkeypatch.setattr(locks, "BEAT_SECONDS", 0)  # It wakes, long after its last beat.
        with pytest.raises(RunError, match="lost its lock"):
            old.write("file", b"old")
    assert old.read("file") is None


def test_a_prefix_that_is_not_a_store_is_left_alone(s3, url, client):
    s3.pipe_file(f"{url}/thesis.tex", b"mine")
    with pytest.raises(InputError, match="not a lassodist store"):
        run(url, toy(), client)
    assert len(s3.find(url)) == 1


def test_a_missing_bucket_is_reported_and_not_made(s3, client):
    with pytest.raises(RunError, match="bucket does not exist"):
        run("s3://absent/run.zarr", toy(), client)
    assert not s3.exists("absent")
