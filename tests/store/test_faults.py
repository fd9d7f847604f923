"""Each write of a creation, a run and a growth fails in turn, and the store still resumes."""

import errno
import itertools
import os
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from lassodist.errors import InputError, RunError
from lassodist.runtime.clusters import choose
from lassodist.runtime.launcher import launch
from lassodist.store.damage import verify
from lassodist.store.files import Folder
from tests.runtime.helpers import cli
from tests.store.helpers import Toy, assert_same_bits, expected, load, load_plain, months, run, toy

FIRST = toy(b"old", estimator=["piloted"], units=months(5, 7), revises=months(7, 7))
# More of everything: a cell, a chunk of methods, regressors, earlier dates and newer data.
SECOND = toy(
    b"new", width=[1, 2], estimator=["a", "b", "piloted"], units=months(3, 8), revises=months(7, 7)
)


class FullDisk(Folder):
    """Fails its nth write and, as after a crash, every later one; or else that one alone."""

    threads = 1  # so that writes come in the same order each time

    def __init__(self, path, nth, lasting):
        super().__init__(str(path))
        self.nth, self.lasting, self.writes = nth, lasting, 0

    def _count(self):
        self.writes += 1
        if self.writes == self.nth or (self.lasting and self.writes > self.nth):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def create(self, key, content):
        self._count()
        return super().create(key, content)

    def write(self, key, content):
        if "/locks/" not in key:  # A heartbeat may fail without harm.
            self._count()
        super().write(key, content)


def assert_shows_nothing_false(store, truths):
    with suppress(InputError):  # The store has not been laid out yet.
        cube = load(store)
        done = cube["state"].values == 2
        assert np.isnan(cube["value"].values[~done]).all()
        candidates = [truth["value"].reindex_like(cube).values[done] for truth in truths]
        assert (cube["value"].values[done] == np.array(candidates)).any(axis=0).all()


@pytest.mark.parametrize(
    "lasting",
    [pytest.param(True, id="crash"), pytest.param(False, id="once", marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("history", [[FIRST], [FIRST, SECOND]], ids=["create", "grow"])
def test_every_write_may_fail(client, tmp_path, history, lasting):
    (start := tmp_path / "start").mkdir()
    for submission in history[:-1]:
        run(start, submission, client)
    truths = [expected(*history[:1]), expected(*history)]
    for nth in itertools.count(1):
        store = shutil.copytree(start, tmp_path / str(nth))
        disk = FullDisk(store, nth, lasting)
        try:
            launch(disk, history[-1], Toy, choose(None, None, None, client))
        except RunError as error:
            message = str(error)
        else:
            break
        assert f"Cannot write to {store}: No space left on device" in message
        assert_shows_nothing_false(store, truths)
        run(store, history[-1], client)
        assert_same_bits(load(store), truths[-1])
        assert_same_bits(load_plain(store), truths[-1])
        assert verify(store) == []
    assert 30 < disk.writes < nth


def test_an_unfinished_growth_can_be_overtaken_by_another(client, store):
    other = toy(b"new", width=[3], estimator=["c"], units=months(0, 1), revises=months(7, 7))
    run(store, FIRST, client)
    with pytest.raises(RunError):
        launch(FullDisk(store, 20, True), SECOND, Toy, choose(None, None, None, client))
    assert "growth has not finished" in str(verify(store)[0])
    assert "A further spec is being added" in cli("status", store).stdout
    run(store, other, client)
    assert_same_bits(load_plain(store), expected(FIRST, SECOND, other))


def test_data_is_on_the_disk_before_state_is_written(client, store, monkeypatch):
    """A power cut keeps a file only if it was synced, and then its folder after the rename."""
    real_fsync, real_replace, events = os.fsync, os.replace, []

    def fsync(descriptor):
        real_fsync(descriptor)
        events.append(("sync", os.fstat(descriptor).st_ino, None))

    def replace(source, target):
        events.append(("rename", source.stat().st_ino, target))
        real_replace(source, target)

    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr(Path, "replace", replace)
    run(store, toy(units=1), client)
    renames = {t.parent.name: i for i, (_, _, t) in enumerate(events) if t and t.name[0] == "c"}
    for array in "value", "coef":
        at = renames[array]
        assert ("sync", events[at][1], None) in events[:at]
        assert ("sync", (store / array).stat().st_ino, None) in events[at : renames["state"]]


def test_a_read_only_path_gets_a_clear_error(client, store, monkeypatch):
    def refuse(path, *args, **options):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    run(store, toy(), client)
    with monkeypatch.context() as patch:  # Permissions would not stop root.
        patch.setattr(Folder, "create", refuse)
        with pytest.raises(RunError, match="Read-only file system"):
            run(store, toy(units=5), client)
    run(store, toy(units=5), client)
    assert_same_bits(load(store), expected(toy(units=5)))
