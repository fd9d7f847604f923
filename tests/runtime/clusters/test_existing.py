import os
import subprocess
from contextlib import ExitStack

import pytest
from distributed import Client, LocalCluster

import lassodist
from lassodist.errors import InputError, RunError
from lassodist.runtime.clusters import choose, existing
from lassodist.runtime.clusters import pool as pool_module
from lassodist.runtime.clusters.tls import Keys
from tests.runtime.clusters.helpers import (
    DASK,
    NO_HTTP,
    SIMULATION,
    assert_same_as_local,
    backend,
    running,
    tend_until,
    until,
    write_json,
)

PACKAGES = {
    "lacks lassodist": "raise ModuleNotFoundError(\"No module named 'lassodist'\")",
    "has lassodist 0.0.1": "__version__ = '0.0.1'",
}


class Site:
    """A TLS cluster that an administrator starts with Dask's own commands."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.file, self.keys = folder / "scheduler.json", folder / "keys.pem"
        Keys.generate().write(self.keys)

    def start(self, *command, package=None):
        folder = self.folder / str(hash(package))
        folder.mkdir(exist_ok=True)
        if package:
            (folder / "lassodist.py").write_text(package)
        tls = [f"--tls-{name}={self.keys}" for name in ("ca-file", "cert", "key")]
        where = ["--protocol=tls", "--host=127.0.0.1", f"--scheduler-file={self.file}"]
        command = [*DASK, *command, *tls, *where, *NO_HTTP]
        return self.stack.enter_context(running(command, cwd=folder, stderr=subprocess.DEVNULL))

    def scheduler(self, package=None):
        process = self.start("scheduler", "--port=0", package=package)
        until(self.file.exists)
        return process

    def worker(self, package=None):
        return self.start("worker", "--no-nanny", "--nthreads=2", package=package)

    def backend(self):
        tls = {"ca": self.keys, "cert": self.keys}
        return backend(kind="existing", scheduler_file=self.file, tls=tls)


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        yield Site(tmp_path, stack)


def test_only_workers_with_this_version_compute(site, monkeypatch):
    monkeypatch.setattr(pool_module, "_PATIENCE", 0.5)
    scheduler, notices = site.scheduler(), []
    sound, *_ = [site.worker(package) for package in (None, *PACKAGES.values())]
    with site.backend().start(9, notices.append) as pool:
        pool.client.wait_for_workers(3)
        until(pool.workers)
        tend_until(pool, lambda: pool.workers() and len(notices) == 3)
        assert all(fault in " ".join(notices) for fault in PACKAGES)
        assert list(pool.workers().values()) == [2]
        assert pool.client.submit(os.getpid, workers=list(pool.workers())).result() == sound.pid
        sound.kill()
        with pytest.raises(RunError, match=r"No worker can compute.*0\.0\.1.*lacks lassodist"):
            tend_until(pool, lambda: False)
    assert scheduler.poll() is None


def test_a_scheduler_without_lassodist_is_reported(site):
    site.scheduler(PACKAGES["lacks lassodist"])
    with pytest.raises(RunError, match=r"scheduler at .* lacks"), site.backend().start(1, print):
        pass


def test_a_cluster_without_workers_is_awaited_until_its_scheduler_is_lost(site):
    scheduler = site.scheduler()
    with site.backend().start(1, print) as pool:
        pool.tend(1)
        assert "Waiting" in pool.waiting()
        scheduler.kill()
        with pytest.raises(RunError, match="was lost"):
            tend_until(pool, lambda: False)


def test_the_wrong_certificates_are_reported(site):
    site.scheduler()
    site.keys = site.folder / "other.pem"
    Keys.generate().write(site.keys)
    with pytest.raises(RunError, match="certificates"), site.backend().start(1, print):
        pass


@pytest.mark.parametrize("content", [None, "[]", "{", '{"address": 3}', '{"address": "x"}'])
def test_a_bad_scheduler_file_is_refused(tmp_path, monkeypatch, content):
    monkeypatch.setattr(existing, "_FILE_PATIENCE", 0)
    if content:
        (tmp_path / "s.json").write_text(content)
    chosen = choose(None, str(tmp_path / "s.json"), None, None)
    with pytest.raises(InputError, match="scheduler file"), chosen.start(1, print):
        pass


@pytest.mark.slow
def test_a_callers_adaptive_cluster_is_woken_and_left_running(tmp_path):
    spec = write_json(tmp_path / "sim.yaml", SIMULATION)
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, threads_per_worker=2, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(maximum=1)
        lassodist.submit(spec, output=tmp_path / "sim.zarr", client=client)
        assert client.submit(abs, -1).result() == 1
    assert_same_as_local(spec, tmp_path / "sim.zarr")
