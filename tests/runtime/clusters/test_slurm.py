"""On a real Slurm: .ci/with-slurm pytest tests/runtime/clusters/test_slurm.py"""

import os
import signal
import stat
import subprocess
from pathlib import Path

import psutil
import pytest

from lassodist.seam import State
from tests.runtime.clusters.helpers import (
    DEPLOY,
    SIMULATION,
    assert_same_as_local,
    await_mid_run,
    backend,
    count,
    environment,
    finish,
    listening_hosts,
    slow_simulation,
    submit,
    tend_until,
    until,
    write_json,
)

PROFILE = {"kind": "slurm", "jobs": 2, "cores": 1, "memory": "1GB", "interface": "lo"}
SLOW = {"prologue": "export PAUSE=0.4"}


def is_test_slurm():
    # These tests cancel every job, which they must never do on a site's own Slurm.
    configuration = Path(os.environ.get("SLURM_CONF", ""))
    return configuration.is_file() and "ClusterName=lassodist-test\n" in configuration.read_text()


pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not is_test_slurm(), reason="needs the Slurm that .ci/with-slurm starts"),
]


def slurm(*command, **options):
    return subprocess.check_output(command, text=True, **options).split()


def queue():
    return slurm("squeue", "--noheader", "--format=%i")


@pytest.fixture
def folder(tmp_path):
    """An awkwardly named working directory; afterwards, the queue must be empty."""
    (folder := tmp_path / "my study").mkdir()
    yield folder
    left = queue()
    slurm("scancel", "--partition=debug")
    until(lambda: not queue())
    assert not left
    assert not list(folder.rglob("*.pem"))


def submit_to_slurm(spec, **changes):
    profile = write_json(spec.parent / "slurm.yaml", PROFILE | changes)
    return submit(spec, spec.parent / "slurm.zarr", "--cluster", profile)


def test_the_cube_equals_a_local_one(folder):
    spec = write_json(folder / "sim.yaml", SIMULATION)
    with submit_to_slurm(spec, jobs=1, cores=2) as launcher:
        finish(launcher)
    assert not list(folder.glob("lassodist-jobs-*"))
    assert_same_as_local(spec, folder / "slurm.zarr")


def test_cancelling_every_job_loses_nothing(folder):
    spec = slow_simulation(folder)
    with submit_to_slurm(spec, **SLOW) as launcher:
        await_mid_run(folder / "slurm.zarr")
        cancelled = queue()
        slurm("scancel", *cancelled)
        until(lambda: set(queue()) - set(cancelled))
        finish(launcher)
    assert_same_as_local(spec, folder / "slurm.zarr")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"queue": "absent"}, "invalid partition specified: absent"),
        ({"prologue": "module load absent"}, "module: command not found"),
        ({"options": {"worker_extra_args": ["--absent"]}}, "No such option"),
    ],
    ids=["partition", "prologue", "worker"],
)
def test_a_bad_profile_ends_the_run_with_the_reason(folder, changes, message):
    with submit_to_slurm(write_json(folder / "sim.yaml", SIMULATION), **changes) as launcher:
        said = finish(launcher, status=1)
    assert message in said


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "killed"])
def test_no_job_outlives_the_launcher(folder, stop):
    with submit_to_slurm(slow_simulation(folder), cores=4, memory="2GB", **SLOW) as launcher:
        until(lambda: len(queue()) == 2)  # the node has room for one
        os.killpg(launcher.pid, stop)
        finish(launcher, status=130 if stop == signal.SIGINT else -stop)
    if stop == signal.SIGKILL:
        until(lambda: not queue(), timeout=30)


def test_a_held_job_is_shown_as_waiting_and_little_work_takes_one_job(folder):
    held = backend(**PROFILE | {"jobs": 9, "folder": folder, "directives": "--hold"})
    with held.start(1, print) as pool:
        tend_until(pool, lambda: "Slurm queue: 1 job (JobHeldUser)" in pool.waiting(), 1)
        (keys,) = folder.glob("*/keys.pem")
        assert [stat.S_IMODE(path.stat().st_mode) for path in (keys.parent, keys)] == [0o700, 0o600]
        slurm("scontrol", "release", *queue())
        tend_until(pool, pool.workers, 1)
        worker = psutil.Process(pool.client.submit(os.getpid).result())
        assert listening_hosts([worker, worker.parent(), psutil.Process()]) == {"127.0.0.1"}
        assert len(queue()) == 1


def test_a_job_whose_time_is_up_is_replaced(folder):
    short = backend(**PROFILE | {"jobs": 1, "folder": folder, "walltime": "00:01:00"})
    with short.start(100, print) as pool:
        first = tend_until(pool, pool.workers)
        tend_until(pool, lambda: pool.workers().keys() - first)
        assert "lifetime" in next(folder.glob("*/job-1.log")).read_text()


def allocate(spec, **variables):
    request = ["--parsable", "--ntasks=2", "--mem-per-cpu=1G", "--output=log"]
    options = {"cwd": spec.parent, "env": environment(**variables)}
    return slurm("sbatch", *request, DEPLOY / "allocation.sbatch", spec, **options)[0]


def test_one_allocation_with_a_bad_interface_ends_with_dasks_log(folder):
    job = allocate(write_json(folder / "sim.yaml", SIMULATION), INTERFACE="absent")
    until(lambda: not queue())
    assert "JobState=FAILED" in slurm("scontrol", "show", "job", job)
    assert "'absent' is not a valid network interface" in (folder / "log").read_text()


def test_one_allocation_requeues_itself_and_resumes(folder):
    spec, store = slow_simulation(folder), folder / "slow.zarr"
    job = allocate(spec, INTERFACE="lo", PAUSE="0.4")
    await_mid_run(store)
    slurm("scancel", "--batch", "--signal=USR1", job)  # as Slurm does near the time limit
    until(lambda: slurm("squeue", "--noheader", "--format=%T") == ["PENDING"])
    assert count(store, State.PENDING)
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now")
    until(lambda: not queue())
    outcome, log = set(slurm("scontrol", "show", "job", job)), (folder / "log").read_text()
    assert {"Restarts=1", "ExitCode=0:0"} <= outcome, log
    assert "Traceback" not in log
    assert_same_as_local(spec, store)
