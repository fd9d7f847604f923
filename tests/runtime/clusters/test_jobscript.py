import json
import subprocess
from itertools import pairwise

import pytest

from tests.runtime.clusters.helpers import backend

REQUEST = {"cores": 8, "memory": "16GiB", "walltime": "1-01:30:20", "queue": "q", "account": 42}
HEADERS = {
    "slurm": (
        "#SBATCH",
        ["-n 1", "--cpus-per-task=8", "--mem=16G", "-t 25:30:20", "-p q", "-A 42"],
    ),
    "pbs": ("#PBS", ["-l select=1:ncpus=8:mem=16GB", "-l walltime=25:30:20", "-q q", "-A 42"]),
    "sge": ("#$", ["-pe smp 8", "-l h_vmem=2048M", "-l h_rt=25:30:20", "-q q", "-P 42"]),
    "lsf": ("#BSUB", ["-n 8", '-R "span[hosts=1]"', "-M 17180", "-W 25:31", "-q q", '-P "42"']),
}


def script(**keys):
    return backend(**keys).describe().partition("\n\n")[2]


@pytest.mark.parametrize("kind", HEADERS)
def test_the_header_asks_for_cores_memory_and_time(kind):
    options = {"lsf_units": "mb"} if kind == "lsf" else {}
    lines = script(kind=kind, directives="--extra", options=options, **REQUEST).splitlines()
    prefix, directives = HEADERS[kind]
    # Schedulers stop reading directives at the first command.
    first_command = next(n for n, line in enumerate(lines) if line and line[0] != "#")
    assert {f"{prefix} {each}" for each in [*directives, "--extra"]} <= set(lines[:first_command])


def test_grid_engines_resources_take_the_sites_names():
    text = script(kind="sge", parallel_environment="shm", memory_resource="mem_free", **REQUEST)
    assert "#$ -pe shm 8\n" in text
    assert "#$ -l mem_free=2048M\n" in text


def test_options_reach_dask_jobqueue():
    text = script(kind="pbs", options={"resource_spec": "nodes=1:ppn=8"}, **REQUEST)
    assert "#PBS -l nodes=1:ppn=8\n" in text
    assert "select" not in text


def run_script(cwd, **keys):
    """Run a job's script, with a Python that only prints its arguments."""
    python = "python3 -c 'import json, sys; print(json.dumps(sys.argv))'"
    text = script(kind="slurm", options={"python": python}, **REQUEST | keys)
    return subprocess.run(["bash"], input=text, cwd=cwd, capture_output=True, text=True)


def test_the_worker_is_closed_and_retires_in_time_whatever_the_folder_is_called(tmp_path):
    folder = tmp_path / "it's $(my) folder"
    words = json.loads(run_script(tmp_path, folder=folder, walltime="01:00:00").stdout)
    after = dict(pairwise(words))
    assert after["--tls-key"].startswith(f"{folder}/lassodist-jobs-")
    assert after["--dashboard-address"] == "127.0.0.1:0"
    assert (after["--nworkers"], after["--nthreads"], after["--protocol"]) == ("8", "1", "tls")
    assert (after["--lifetime"], after["--lifetime-stagger"]) == ("3300s", "75s")
    assert not folder.exists()


def test_a_failing_prologue_stops_the_job_and_is_named(tmp_path):
    done = run_script(tmp_path, prologue=["true", "test -e absent", "true"])
    assert (done.returncode, done.stdout) == (1, "")
    assert "test -e absent" in done.stderr
