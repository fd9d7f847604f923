"""Real processes for the cluster tests, and studies to run on them."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import xarray as xr
import zarr
from pydantic import TypeAdapter

from lassodist.inputs.cluster import ClusterSpec
from lassodist.runtime.clusters import choose
from lassodist.seam import State

ROOT = Path(__file__).resolve().parents[3]
DEPLOY = ROOT / "deploy"
LASSODIST = [sys.executable, "-m", "lassodist"]
DASK = [sys.executable, "-m", "dask"]
NO_HTTP = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

SIMULATION = {
    "kind": "simulation",
    "seed": 7,
    "replications": 24,
    "dgp": ["dgp1", "dgp3"],
    "n": [60],
    "p_x": [30],
    "estimators": ["oracle", "plasso", "slasso"],
    "schemes": ["cv"],
}

# Workers that are given PAUSE take long enough to be disturbed; their results are the same.
SLOW_ESTIMATOR = """
import os, time

def estimate(X, y):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    return y.mean(), X[-1] / 100
"""


def backend(workers=None, **keys):
    return choose(TypeAdapter(ClusterSpec).validate_python(keys), None, workers, None)


def write_json(path, content):
    """JSON is YAML."""
    path.write_text(json.dumps(content))
    return path


def with_slow_estimator(spec, folder):
    (folder / "slow.py").write_text(SLOW_ESTIMATOR)
    slow = {"name": "slow", "kind": "python", "callable": "slow.py:estimate"}
    return spec | {"estimators": ["slasso", slow]}


def slow_simulation(folder):
    spec = with_slow_estimator(SIMULATION | {"replications": 80, "dgp": ["dgp1"]}, folder)
    return write_json(folder / "slow.yaml", spec)


def environment(**more):
    """That of a user who has activated lassodist's virtual environment."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**os.environ, "PATH": path, **more}


def until(condition, timeout=300):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return result


def tend_until(pool, condition, batches_left=100):
    return until(lambda: pool.tend(batches_left) or condition())


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def listening_hosts(processes):
    sockets = (each for process in processes for each in process.net_connections("tcp"))
    return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}


@contextmanager
def running(command, **options):
    """A process that is killed afterwards, with its descendants."""
    with subprocess.Popen(command, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                    with suppress(psutil.NoSuchProcess):
                        each.kill()


def submit(spec, store, *arguments, prefix=(), **options):
    command = [*prefix, *LASSODIST, "submit", spec, "-o", store, *arguments]
    return running(command, cwd=spec.parent, stderr=subprocess.PIPE, **options)


def finish(launcher, status=0):
    said = launcher.communicate(timeout=300)[1]
    assert launcher.returncode == status, said
    assert "Traceback" not in said, said
    return said


def count(store, state):
    # A store in the making may be unreadable for a moment.
    with suppress(OSError, ValueError, KeyError):
        return int((zarr.open_array(store / "state", mode="r")[...] == state).sum())
    return 0


def await_mid_run(store):
    until(lambda: count(store, State.DONE))
    assert count(store, State.PENDING)


def assert_same_as_local(spec, store):
    with submit(spec, spec.parent / "local.zarr", "--cluster", "local") as launcher:
        finish(launcher)
    local, other = (
        xr.open_zarr(path, consolidated=False, chunks=None)
        for path in (spec.parent / "local.zarr", store)
    )
    assert (local.state == State.DONE).all()
    xr.testing.assert_equal(local, other)
    for name, variable in local.data_vars.items():
        assert variable.values.tobytes() == other[name].values.tobytes(), name
