import ctypes
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import lassodist
from lassodist.runtime.interrupts import Interrupts
from lassodist.store.status import read_status
from tests.runtime.helpers import SPECTRUM, cli, counts, started, wait_until, write_spec
from tests.store.helpers import assert_same_bits

ENDLESS = SPECTRUM | {"replications": 100_000, "n": [3000], "s": [32]}


def done(store):
    try:
        return read_status(store).done
    except lassodist.InputError:
        return 0


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    "number",
    [
        signal.SIGINT,
        pytest.param(signal.SIGTERM, marks=pytest.mark.slow),
        pytest.param(signal.SIGKILL, marks=pytest.mark.slow),
    ],
)
def test_a_signal_keeps_the_work_and_leaves_no_worker(client, store, tmp_path, number):
    spec = write_spec(tmp_path, ENDLESS)
    with started("submit", spec, "-o", store, "--workers", 1, start_new_session=True) as process:
        wait_until(lambda: done(store) > 10 or process.poll() is not None)
        seen = done(store)
        assert f"Running: process {process.pid}" in cli("status", store).stdout
        assert f"process {process.pid}" in cli("resume", store, exit_code=2).stderr
        assert "min_eigenvalue" in cli("query", store, "-m", "min_eigenvalue").stdout
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, number)  # as a terminal does
        _, errors = process.communicate(timeout=120)
    if number != signal.SIGKILL:
        assert process.returncode == 130
        assert errors.endswith(f"lassodist resume {store}\n"), errors
        assert "Traceback" not in errors
    assert workers
    wait_until(lambda: all(map(has_ended, workers)))
    assert counts(store)["done"] >= seen
    assert "Not running" in cli("status", store).stdout
    first = lassodist.submit(ENDLESS | {"replications": 1}, tmp_path / "first.zarr", client)
    assert_same_bits(lassodist.open(store).isel(replication=[0]), first)


def test_an_interruption_saves_what_has_arrived(client, store, monkeypatch):
    from lassodist.store import writer

    def add(self, result, add=writer.Writer.add):
        add(self, result)
        arrived.append(result.failed.size)
        signal.raise_signal(signal.SIGTERM)

    arrived = []
    monkeypatch.setattr(writer, "FLUSH_SECONDS", 3600)
    monkeypatch.setattr(writer.Writer, "add", add)
    with pytest.raises(KeyboardInterrupt, match="lassodist resume"):
        lassodist.submit(ENDLESS, store, client)
    assert done(store) == sum(arrived) > 0


def test_a_signal_outside_the_loop_acts_at_once_and_handlers_are_given_back():
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    with pytest.raises(KeyboardInterrupt), Interrupts():
        signal.raise_signal(signal.SIGTERM)
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


def test_submit_works_outside_the_main_thread(client, store):
    with ThreadPoolExecutor(1) as pool:
        cube = pool.submit(lassodist.submit, SPECTRUM, store, client).result()
    assert (cube["state"] == 2).all()


def test_submit_works_in_a_script_without_a_main_guard(tmp_path):
    script = f"""
import asyncio, lassodist
async def as_in_a_notebook():
    return lassodist.submit({SPECTRUM!r}, "run.zarr", workers=1)
print(int(asyncio.run(as_in_a_notebook()).min_eigenvalue.count()))
"""
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True) == "8\n"


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("afterwards", [lambda: wait_until(lambda: False), lambda: 1 / 0])
def test_a_signal_in_a_callback_from_c_still_ends_the_run_quietly(afterwards):
    def interrupted_in_callback():
        with Interrupts():
            ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))()
            afterwards()

    with pytest.raises(KeyboardInterrupt):
        interrupted_in_callback()
