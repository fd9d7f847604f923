import os
import signal
import ssl
import subprocess
import sys

import psutil
import pytest
from distributed import Client
from distributed.security import Security

from lassodist.errors import RunError
from lassodist.runtime.clusters import local
from lassodist.runtime.clusters.tls import Keys
from tests.runtime.clusters.helpers import (
    backend,
    is_alive,
    listening_hosts,
    running,
    tend_until,
    until,
)

UNGUARDED_SCRIPT = """
import os, time
from lassodist.runtime.clusters import choose

with choose(None, None, 1, None).start(1, print) as pool:
    pid = pool.client.submit(os.getpid).result()
    try:
        print(pid, flush=True)
        time.sleep(100)
    except KeyboardInterrupt:
        time.sleep(0.5)
        print(pool.client.submit(os.getpid, pure=False).result(timeout=30), flush=True)
"""


@pytest.fixture(scope="class")
def pool():
    with backend(kind="local", workers=3).start(2, print) as pool:
        tend_until(pool, lambda: len(pool.workers()) == 2)
        yield pool


def processes_of(pool):
    return [psutil.Process(pid) for pid in pool.client.run(os.getpid).values()]


class TestRunning:
    def test_there_are_no_more_workers_than_batches(self, pool):
        started = [each for each in psutil.Process().children() if "-P" in each.cmdline()]
        assert len(started) == 2
        assert list(pool.workers().values()) == [1, 1]
        assert pool.waiting() is None

    def test_a_worker_has_one_blas_thread(self, pool):
        def threads():
            import numpy  # noqa: F401
            import threadpoolctl

            return {each["num_threads"] for each in threadpoolctl.threadpool_info()}

        assert pool.client.submit(threads).result() == {1}

    def test_every_port_is_on_loopback(self, pool):
        assert listening_hosts([psutil.Process(), *processes_of(pool)]) == {"127.0.0.1"}

    @pytest.mark.parametrize("stranger", ["no TLS", "other keys", "certificate alone"])
    def test_a_client_without_the_key_is_refused(self, pool, stranger):
        address, security = pool.client.scheduler.address, Keys.generate().security()
        if stranger == "no TLS":
            address, security = address.replace("tls", "tcp"), Security()
        elif stranger == "certificate alone":
            security.tls_ca_file = pool.client.security.tls_ca_file
        with pytest.raises((OSError, ssl.SSLError)):
            Client(address, security=security, timeout=1, set_as_default=False)

    def test_a_killed_worker_is_replaced(self, pool):
        before = pool.workers().keys()
        processes_of(pool)[0].kill()
        tend_until(pool, lambda: pool.workers().keys() - before)
        assert len(pool.workers()) == 2


def test_workers_that_cannot_start_end_the_run_with_their_log(monkeypatch):
    monkeypatch.setattr(local, "_WORKER_MODULE", "absent_module")
    with (
        pytest.raises(RunError, match="No module named absent_module"),
        backend(kind="local").start(1, print) as pool,
    ):
        tend_until(pool, pool.workers)


@pytest.fixture
def launcher(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED_SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with running([sys.executable, tmp_path / "script.py"], **pipes) as process:
        yield process


def test_workers_outlast_ctrl_c_and_then_leave_in_silence(launcher):
    worker = psutil.Process(int(launcher.stdout.readline()))
    os.killpg(launcher.pid, signal.SIGINT)
    assert launcher.communicate(timeout=60) == (f"{worker.pid}\n", "")
    assert not is_alive(worker)


def test_workers_do_not_outlive_a_killed_launcher(launcher):
    worker = psutil.Process(int(launcher.stdout.readline()))
    launcher.kill()
    until(lambda: not is_alive(worker), timeout=10)
