"""Workers on hosts of their own: network namespaces, from which the study's folder is hidden."""

import os
import secrets
import shutil
import subprocess
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest

from lassodist.runtime.clusters.tls import Keys
from tests.runtime.clusters.helpers import (
    DASK,
    NO_HTTP,
    assert_same_as_local,
    await_mid_run,
    environment,
    finish,
    running,
    slow_simulation,
    submit,
    until,
    with_slow_estimator,
    write_json,
)
from tests.runtime.helpers import FORECAST

pytestmark = pytest.mark.slow

SCHEDULER = "tls://10.0.0.1:8786"
HOSTS = {"hub": "10.0.0.1", "a": "10.0.0.2", "b": "10.0.0.3"}
# Dask takes a silent worker for dead after half a minute by default, and allows no less than 11 s.
IMPATIENT = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__TCP": "12s"}


class Network(ExitStack):
    """A hub for the launcher and the scheduler, bridged to two hosts for workers."""

    def __init__(self, folder):
        super().__init__()
        self.names = {host: f"lassodist-{secrets.token_hex(4)}" for host in HOSTS}
        self.keys, self.logs, self.study = folder / "keys.pem", folder, folder / "study"

    def build(self):
        for host, name in self.names.items():
            if subprocess.run(["ip", "netns", "add", name], capture_output=True).returncode:
                pytest.skip("cannot make network namespaces")
            self.callback(subprocess.run, ["ip", "netns", "delete", name])
            self.ip(host, "link set lo up")
        self.ip("hub", "link add eth0 type bridge")
        for host in "ab":
            self.ip("hub", f"link add to-{host} type veth peer eth0 netns {self.names[host]}")
            self.ip("hub", f"link set to-{host} master eth0 up")
        for host, address in HOSTS.items():
            self.ip(host, f"address add {address}/24 dev eth0")
            self.ip(host, "link set eth0 up")

    def ip(self, host, command):
        subprocess.run(["ip", "-n", self.names[host], *command.split()], check=True)

    def on(self, host):
        return ["ip", "netns", "exec", self.names[host]]

    def start_dask(self, host, *command):
        # `ip netns exec` gives a process mounts of its own, so this one covers the study.
        blind = ["sh", "-c", 'mount -t tmpfs none "$0" && test -z "$(ls "$0")" && exec "$@"']
        tls = [f"--tls-{name}={self.keys}" for name in ("ca-file", "cert", "key")]
        dask = [*DASK, *command, f"--host={HOSTS[host]}", "--protocol=tls", *tls, *NO_HTTP]
        log = self.enter_context((self.logs / f"{host}.log").open("w"))
        options = {"env": environment(PAUSE="0.3", **IMPATIENT), "stderr": log, "cwd": self.logs}
        self.enter_context(running([*self.on(host), *blind, self.study, *dask], **options))

    def start_cluster(self):
        self.start_dask("hub", "scheduler", "--port=8786")
        for host in "ab":
            self.start_dask(host, "worker", SCHEDULER, "--nthreads=1")
        until(lambda: (self.logs / "hub.log").read_text().count("Register worker") == 2)

    def submit(self, spec, keys):
        cluster = {"kind": "existing", "address": SCHEDULER, "tls": {"ca": keys, "cert": keys}}
        profile = write_json(self.study / "cluster.yaml", cluster)
        return submit(spec, self.study / "remote.zarr", "--cluster", profile, prefix=self.on("hub"))


@pytest.fixture
def network(tmp_path):
    if os.geteuid() != 0 or not shutil.which("ip"):
        pytest.skip("needs root and iproute2 to make network namespaces")
    with Network(tmp_path) as network:
        network.study.mkdir()
        Keys.generate().write(network.keys)
        network.build()
        yield network


def slow_backtest(folder):
    dates = pd.date_range("2000-01-01", periods=160, freq="MS", name="date")
    values = np.random.default_rng(1).normal(size=(160, 6))
    pd.DataFrame(values, dates, list("yabcde")).to_csv(folder / "data.csv")
    spec = FORECAST | {"test": {"start": "2006-09", "end": "2013-04"}, "windows": [60]}
    return write_json(folder / "backtest.yaml", with_slow_estimator(spec, folder))


@pytest.mark.parametrize("study", [slow_simulation, slow_backtest])
def test_blind_workers_finish_a_study_although_one_is_cut_off(network, study):
    spec = study(network.study)
    network.start_cluster()
    with network.submit(spec, "../keys.pem") as launcher:
        await_mid_run(network.study / "remote.zarr")
        network.ip("hub", "link set to-a nomaster")  # packets vanish; no connection is closed
        finish(launcher)
    assert "Remove worker addr: tls://10.0.0.2" in (network.logs / "hub.log").read_text()
    assert_same_as_local(spec, network.study / "remote.zarr")


def test_a_launcher_with_other_keys_is_refused(network):
    network.start_dask("hub", "scheduler", "--port=8786")
    Keys.generate().write(network.study / "other.pem")
    with network.submit(slow_simulation(network.study), "other.pem") as launcher:
        assert "certificate verify failed" in finish(launcher, status=1)
