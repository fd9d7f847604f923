import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from lassodist.errors import InputError, RunError
from lassodist.store import lock as locks
from lassodist.store.files import Folder
from lassodist.store.lock import Lock, explained, holder, locked
from lassodist.store.status import read_status
from tests.store.helpers import assert_same_bits, expected, load, run, toy


@pytest.fixture(autouse=True)
def short_lease(monkeypatch):
    monkeypatch.setattr(locks, "BEAT_SECONDS", 0.05)
    monkeypatch.setattr(locks, "LEASE_SECONDS", 2.0)


def abandon(store, **changes):
    """Leave a lock as a killed launcher would."""
    with locked(Folder(str(store)), print):
        signature = json.loads((store / "_lassodist/locks/1").read_text())
    (store / "_lassodist/locks/1").write_text(json.dumps(signature | changes))


def test_a_second_launcher_is_refused_and_told_who_writes(client, store):
    run(store, toy(), client)
    with locked(Folder(str(store)), print):
        with pytest.raises(InputError, match=f"process {os.getpid()} on {socket.gethostname()}"):
            run(store, toy(units=9), client)
        assert read_status(store).writer.pid == os.getpid()
        assert_same_bits(load(store), expected(toy()))
    assert read_status(store).writer is None


def test_a_live_launcher_on_another_host_keeps_its_lock(store, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "node7")
        theirs = Lock(Folder(str(store)))
    theirs.acquire(print)
    with pytest.raises(InputError, match="on node7"), locked(Folder(str(store)), print):
        pass
    theirs.confirm()
    theirs.release()


def test_a_dead_process_of_this_host_is_succeeded_without_waiting(store):
    with subprocess.Popen([sys.executable, "-c", ""]) as dead:
        pass
    abandon(store, pid=dead.pid, beat=time.time() + 3600)
    notices = []
    with locked(Folder(str(store)), notices.append):
        assert holder(Folder(str(store))).pid == os.getpid()
    assert notices == []


def test_a_silent_launcher_on_another_host_is_succeeded_whatever_its_clock(client, store, capsys):
    abandon(store, host="node7", beat=time.time() + 3600)
    run(store, toy(), client)
    assert "node7" in capsys.readouterr().err
    assert_same_bits(load(store), expected(toy()))


def test_a_half_written_lock_is_succeeded(client, store):
    abandon(store)
    (store / "_lassodist/locks/1").write_text("")
    run(store, toy(), client)
    assert list((store / "_lassodist/locks").iterdir()) == []


def test_one_of_many_succeeds_a_dead_launcher(store):
    def contend(_):
        lock = Lock(Folder(str(store)))
        with suppress(InputError):
            lock.acquire(print)
            return lock

    abandon(store, beat=0)
    with ThreadPoolExecutor(8) as pool:
        (winner,) = filter(None, list(pool.map(contend, range(8))))
    winner.confirm()
    winner.release()


def test_a_launcher_that_has_lost_its_lock_cannot_write(store, monkeypatch):
    monkeypatch.setattr(locks, "BEAT_SECONDS", 3600)  # as if it had been suspended
    monkeypatch.setattr(locks, "LEASE_SECONDS", 0)
    old, new = Folder(str(store)), Folder(str(store))
    with locked(old, print) as lost, locked(new, print) as held:
        new.write("file", b"new")
        with pytest.raises(RunError, match="lost its lock"), explained(old, lost):
            old.write("file", b"old")
        lost.release()
        held.confirm()
    assert new.read("file") == b"new"
