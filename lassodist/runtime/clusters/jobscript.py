"""A profile as a job script, written by dask-jobqueue."""

import inspect
import math
import shlex
import sys
from pathlib import Path
from typing import Any

from dask_jobqueue.core import Job
from dask_jobqueue.lsf import LSFJob
from dask_jobqueue.pbs import PBSJob
from dask_jobqueue.sge import SGEJob
from dask_jobqueue.slurm import SLURMJob

from lassodist.errors import InputError, suggestion
from lassodist.inputs.cluster import GridEngineCluster, QueueCluster
from lassodist.runtime.clusters.settings import HTTP_ADDRESS, OWNER_VARIABLE, WORKER_ENVIRONMENT

BatchSpec = QueueCluster | GridEngineCluster

_JOB_CLASSES = {"slurm": SLURMJob, "pbs": PBSJob, "sge": SGEJob, "lsf": LSFJob}

# dask-jobqueue's arguments that have a key of their own in a profile.
_PROFILE_KEYS = {
    **{key: key for key in ("cores", "memory", "walltime", "queue", "account", "interface")},
    "project": "account",
    "job_script_prologue": "prologue",
    "env_extra": "prologue",
    "job_extra_directives": "directives",
    "job_extra": "directives",
    "log_directory": "folder",
}
_RESERVED = {
    *("scheduler", "name", "security", "protocol", "nanny", "worker_command", "use_stdin"),
    *("extra", "header_skip", "base_class_kwargs"),
}
_LISTS = ("worker_extra_args", "job_directives_skip")


def job_script(spec: BatchSpec, address: str, keys: Path, name: str) -> str:
    """The script of one job, whose workers join `address` with the keys in a shared file."""
    _check_options(spec)
    arguments = {**_common_arguments(spec, name), **_site_arguments(spec), **spec.options}
    arguments["worker_extra_args"] = [
        *_worker_arguments(spec.walltime, keys),
        *arguments.get("worker_extra_args", ()),
    ]
    try:
        return str(_JOB_CLASSES[spec.kind](address, name=name, **arguments).job_script())
    except (TypeError, ValueError, LookupError, AttributeError, ArithmeticError) as error:
        raise InputError(f"cluster.options: dask-jobqueue cannot use them ({error!r}).") from None


def _check_options(spec: BatchSpec) -> None:
    known = {name for each in (Job, _JOB_CLASSES[spec.kind]) for name in _parameters(each)}
    allowed = sorted(known - _RESERVED - _PROFILE_KEYS.keys())
    for name, value in spec.options.items():
        where = f"cluster.options.{name}"
        if name in _PROFILE_KEYS:
            raise InputError(f"{where}: use the cluster's own key '{_PROFILE_KEYS[name]}'.")
        if name not in allowed:
            raise InputError(
                f"{where}: not an option for {spec.kind}.{suggestion(name, allowed)} "
                f"The options are {', '.join(allowed)}."
            )
        if name in _LISTS and not isinstance(value, list):
            raise InputError(f"{where}: must be a list.")
    if spec.options.get("processes", 1) not in range(1, spec.cores + 1):
        raise InputError(f"cluster.options.processes: must be from 1 to cores, {spec.cores}.")


def _parameters(job_class: type) -> list[str]:
    return list(inspect.signature(job_class).parameters)


def _common_arguments(spec: BatchSpec, name: str) -> dict[str, Any]:
    return {
        "job_name": "lassodist",
        "cores": spec.cores,
        "processes": spec.cores,
        "memory": spec.memory,
        "walltime": _clock(spec.walltime),
        "queue": spec.queue,
        "account" if spec.kind in ("slurm", "pbs") else "project": spec.account,
        "interface": spec.interface,
        "protocol": "tls",
        "python": shlex.quote(sys.executable),
        "job_extra_directives": list(spec.directives),
        "job_script_prologue": _prologue(spec, name),
    }


def _site_arguments(spec: BatchSpec) -> dict[str, Any]:
    if spec.kind == "lsf":
        return {"walltime": _clock(math.ceil(spec.walltime / 60) * 60).removesuffix(":00")}
    if isinstance(spec, GridEngineCluster):
        # dask-jobqueue asks Grid Engine for neither cores nor memory, which it counts by slot.
        slots = [f"-pe {spec.parallel_environment} {spec.cores}"] if spec.cores > 1 else []
        mebibytes = math.ceil(spec.memory / spec.cores / 2**20)
        return {
            "resource_spec": f"{spec.memory_resource}={mebibytes}M",
            "job_extra_directives": ["-S /bin/bash", *slots, *spec.directives],
        }
    return {}


def _prologue(spec: BatchSpec, name: str) -> list[str]:
    environment = {**WORKER_ENVIRONMENT, OWNER_VARIABLE: name}
    return [
        'cd "$PBS_O_WORKDIR"' if spec.kind == "pbs" else "",  # the others start there
        """trap 'echo "Exit status $? from: $BASH_COMMAND" >&2' ERR""",
        "set -e",
        *spec.prologue,
        *(f"export {variable}={shlex.quote(value)}" for variable, value in environment.items()),
    ]


def _worker_arguments(walltime: int, keys: Path) -> list[str]:
    # Workers retire ahead of the limit: Dask holds a killed worker against its task.
    margin = min(max(walltime // 10, 20), 300)
    arguments = {
        "--lifetime": f"{walltime - margin}s",
        "--lifetime-stagger": f"{margin // 4}s",
        "--dashboard-address": HTTP_ADDRESS,
        **dict.fromkeys(("--tls-ca-file", "--tls-cert", "--tls-key"), shlex.quote(str(keys))),
    }
    return ["--no-dashboard", *(f"{flag} {value}" for flag, value in arguments.items())]


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
