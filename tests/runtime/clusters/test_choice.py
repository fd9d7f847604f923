import subprocess
import sys

import pytest
from dask.system import cpu_count

from lassodist.errors import InputError
from lassodist.inputs.cluster import ExistingCluster, LocalCluster
from lassodist.runtime.clusters import choose
from tests.runtime.clusters.helpers import DEPLOY, backend

SLURM = "kind: slurm\njobs: '5'\ncores: 8\nmemory: 16GB\n"
FROM_A_THREAD = """
import sys
from concurrent.futures import ThreadPoolExecutor
from lassodist.runtime.clusters import choose

ThreadPoolExecutor().submit(choose, None, sys.argv[1], None, None).result()
"""
KEEPING_CTRL_C = """
import signal, sys
from lassodist.runtime.clusters import choose

before = signal.getsignal(signal.SIGINT)
choose(None, sys.argv[1], None, None)
assert signal.getsignal(signal.SIGINT) is before
"""


def from_profile(folder, text, workers=None):
    (folder / "profile.yaml").write_text(text)
    return choose(None, str(folder / "profile.yaml"), workers, None)


def test_the_default_is_one_local_worker_a_core():
    assert f"of {cpu_count()} worker" in choose(None, None, None, None).describe()


def test_the_command_line_overrides_the_spec():
    assert "of 2 worker" in choose(LocalCluster(workers=1), None, 2, None).describe()
    remote = ExistingCluster(address="127.0.0.1:8786")
    assert "local" in choose(remote, "local", None, None).describe()
    assert "127.0.0.1:1" in choose(LocalCluster(), "127.0.0.1:1", None, None).describe()


@pytest.mark.parametrize(("workers", "jobs", "cores"), [(None, 5, 8), (20, 2, 8), (3, 1, 3)])
def test_workers_bounds_the_cores_of_a_batch_cluster(tmp_path, workers, jobs, cores):
    chosen = from_profile(tmp_path, SLURM, workers)
    assert f"Up to {jobs} Slurm" in chosen.describe()
    assert f"--cpus-per-task={cores}\n" in chosen.describe()
    assert chosen.worker_memory == 2e9


def test_a_profile_may_keep_its_cluster_key_and_has_paths_of_its_own(tmp_path):
    chosen = from_profile(tmp_path, "cluster: {kind: existing, scheduler_file: s.json}")
    assert str(tmp_path / "s.json") in chosen.describe()


@pytest.mark.parametrize("name", ["slurm", "pbs", "sge", "lsf", "kubernetes"])
def test_the_shipped_profiles_are_valid_also_with_their_comments_restored(tmp_path, name):
    lines = (DEPLOY / "profiles" / f"{name}.yaml").read_text().splitlines()[2:]
    assert from_profile(tmp_path, "\n".join(lines)).worker_memory >= 2e9
    restored = from_profile(tmp_path, "\n".join(line.removeprefix("# ") for line in lines))
    assert "my-project" in restored.describe() or "research" in restored.describe()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("kind: slrum\nmemory: 1GB", "slurm"),
        (SLURM + "walltme: '01:00:00'", r"profile.yaml:5.*walltime"),
        (SLURM + "walltime: 01:30", "HH:MM:SS"),
        (SLURM + "walltime: 00:00:10", "at least a minute"),
        (SLURM + 'queue: "a\\nrm -r x"', "one word"),
        (SLURM + 'directives: ["a\\nb"]', "one line"),
        (SLURM + "options: {pyhton: x}", "Did you mean 'python'"),
        (SLURM + "options: {security: false}", "not an option"),
        (SLURM + "options: {job_script_prologue: [x]}", "'prologue'"),
        (SLURM + "options: {worker_extra_args: x}", "must be a list"),
        (SLURM + "options: {processes: 0}", "from 1 to cores"),
        (SLURM + "options: {job_cpu: many}", "cannot use"),
        ("kind: slurm", "memory"),
        ("kind:\nmemory: 1GB", "needs a 'kind'"),
        ("kind: slurm\nmemory: 16", "with its unit"),
        ("kind: pbs\nmemory: plenty", "number and a unit"),
        ("kind: existing", "either address or scheduler_file"),
        ("kind: existing\naddress: tls://127.0.0.1:1", "needs certificates"),
        ("kind: existing\naddress: 127.0.0.1:1\ntls: {ca: a, cert: b}", "tls.ca: there is no file"),
        ("kind: existing\naddress: a:1\ntls: {ca: profile.yaml, cert: profile.yaml}", "PEM"),
        ("kind: kubernetes\nmemory: 4Gi", "image"),
    ],
)
def test_a_bad_profile_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_profile(tmp_path, text)


@pytest.mark.parametrize("option", ["slurm", "", "host:99999", "tcp://me:hunter2@host:1"])
def test_an_unknown_option_is_explained_and_not_repeated(option):
    with pytest.raises(InputError, match="--cluster takes") as refusal:
        choose(None, option, None, None)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("option", "workers", "client", "message"),
    [
        (None, 0, None, "whole number"),
        (None, 100_000, None, "limit"),
        ("127.0.0.1:1", 2, None, "existing cluster"),
        ("local", None, object(), "not both"),
        (None, None, "127.0.0.1:1", "distributed.Client"),
        ("nowhere.yaml", None, None, "nowhere.yaml"),
    ],
)
def test_bad_arguments_are_refused(option, workers, client, message):
    with pytest.raises(InputError, match=message):
        choose(None, option, workers, client)


@pytest.mark.parametrize("script", [FROM_A_THREAD, KEEPING_CTRL_C], ids=["thread", "Ctrl-C"])
def test_loading_dask_jobqueue_sets_no_signal_handler(script):
    subprocess.run([sys.executable, "-c", script, DEPLOY / "profiles/slurm.yaml"], check=True)


def test_a_missing_extra_is_named(monkeypatch):
    for module in ("batch", "jobscript"):
        monkeypatch.delitem(sys.modules, f"lassodist.runtime.clusters.{module}", raising=False)
    monkeypatch.setitem(sys.modules, "dask_jobqueue.core", None)
    with pytest.raises(InputError, match=r"\[hpc\]"):
        backend(kind="slurm", memory="1GB")
