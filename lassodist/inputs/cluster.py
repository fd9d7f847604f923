"""Where a study runs: a spec's `cluster` key, or a profile file. It never affects a result."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ByteSize,
    Field,
    JsonValue,
    RootModel,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from lassodist.inputs.model import MayBeQuoted, Model

MAX_WORKERS = 100_000
_LEAST_MEMORY_PER_CORE = 300e6  # what Python, Dask and Numba take before any work
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>[0-9]{1,5})/?")
_WALLTIME = re.compile(r"(?:([0-9]{1,3})-)?([0-9]{1,4}):([0-5][0-9]):([0-5][0-9])")


def is_address(text: str) -> bool:
    match = _ADDRESS.fullmatch(text)
    return match is not None and 0 < int(match["port"]) < 2**16


def _address(text: str) -> str:
    if not is_address(text):
        raise ValueError("write the address as tcp://HOST:PORT or tls://HOST:PORT")
    return text.rstrip("/")


def _bytes(value: Any) -> int:
    text = re.sub(r"i$", "iB", str(value).strip())  # Kubernetes writes 4Gi
    try:
        return int(TypeAdapter(ByteSize).validate_python(text))
    except (ValidationError, OverflowError):
        raise ValueError("write memory as a number and a unit, such as 16GB or 16GiB") from None


def _seconds(value: Any) -> int:
    # Two fields are refused: 01:30 is 90 seconds to Slurm and 90 minutes to LSF.
    match = _WALLTIME.fullmatch(str(value).strip())
    if match is None:
        raise ValueError("write the walltime as HH:MM:SS or DAYS-HH:MM:SS, such as 01:30:00")
    days, hours, minutes, seconds = (int(field or 0) for field in match.groups())
    if days == hours == minutes == 0:
        raise ValueError("the walltime must be at least a minute, 00:01:00")
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def _word(text: str) -> str:
    if not re.fullmatch(r"[\w.,:@/+*=-]+", text):
        raise ValueError("must be one word, of letters, digits and . , : @ / + * = -")
    return text


def _line(text: str) -> str:
    if not text.isprintable():
        raise ValueError("must be one line of text")
    return text


def _path(path: Path) -> Path:
    _line(str(path))
    return path


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Count = Annotated[int, Field(ge=1, le=MAX_WORKERS, strict=True), MayBeQuoted]
Memory = Annotated[int, BeforeValidator(_bytes, json_schema_input_type=str)]
Walltime = Annotated[int, BeforeValidator(_seconds, json_schema_input_type=str)]
Word = Annotated[
    str, BeforeValidator(_as_text, json_schema_input_type=str | int), AfterValidator(_word)
]
Line = Annotated[str, AfterValidator(_line)]
FilePath = Annotated[Path, AfterValidator(_path)]
_OneOrMore = BeforeValidator(_as_list, json_schema_input_type=list[str] | str)


class _Located(Model):
    def relative_to(self, folder: Path) -> Self:
        """The same, with its paths taken from the folder of the file that gave them."""
        located: dict[str, Any] = {}
        for key, value in self:
            if isinstance(value, Path):
                located[key] = (folder / _with_home(value)).absolute()
            elif isinstance(value, _Located):
                located[key] = value.relative_to(folder)
        return self.model_copy(update=located)


def _with_home(path: Path) -> Path:
    return path.expanduser() if path.parts[:1] == ("~",) else path


class LocalCluster(_Located):
    """Worker processes on this machine."""

    kind: Literal["local"] = "local"
    workers: Count | None = None
    """Worker processes. By default, one for each core allowed."""


class _Sized(_Located):
    cores: Count = 1
    """Cores of one job or pod. Each runs one worker."""
    memory: Memory
    """Memory of one job or pod, such as 16GB."""

    @model_validator(mode="after")
    def _has_room_for_workers(self) -> Self:
        if self.memory < self.cores * _LEAST_MEMORY_PER_CORE:
            raise ValueError(
                f"memory of {self.memory:,} bytes is too little for {self.cores} core(s): "
                "give at least 300MB a core, with its unit"
            )
        return self


class BatchCluster(_Sized):
    jobs: Count = 1
    """The most jobs to have queued or running at once."""
    walltime: Walltime = 3600
    """Time limit of one job, as HH:MM:SS. A job that expires is replaced."""
    queue: Word | None = None
    """Queue or partition."""
    account: Word | None = None
    """Account or project to charge."""
    interface: Word | None = None
    """Network interface of the workers and the launcher, such as ib0."""
    launcher_interface: Word | None = None
    """The launcher's interface, where its name differs from the workers'."""
    prologue: Annotated[tuple[str, ...], _OneOrMore] = ()
    """Shell commands that a job runs first. The job fails if one does."""
    directives: Annotated[tuple[Line, ...], _OneOrMore] = ()
    """More lines for the job script's header, without their prefix, such as --qos=long."""
    folder: FilePath | None = None
    """A folder that the nodes share, for keys and logs. By default, the working directory."""
    options: dict[str, JsonValue] = Field(default_factory=dict)
    """Further arguments for dask-jobqueue, such as python or resource_spec."""


class QueueCluster(BatchCluster):
    """Jobs on Slurm, PBS or LSF."""

    kind: Literal["slurm", "pbs", "lsf"]


class GridEngineCluster(BatchCluster):
    """Jobs on Grid Engine, where each site names its own resources."""

    kind: Literal["sge"]
    parallel_environment: Word = "smp"
    """The parallel environment that gives several cores on one node."""
    memory_resource: Word = "h_vmem"
    """The resource that requests memory for each core."""


class Certificates(_Located):
    """PEM files with which the launcher and the cluster recognise each other."""

    ca: FilePath
    """The certificate authority."""
    cert: FilePath
    """The launcher's certificate."""
    key: FilePath | None = None
    """Its private key, unless `cert` holds that too."""


class ExistingCluster(_Located):
    """A Dask cluster that is already running, and is left running."""

    kind: Literal["existing"] = "existing"
    address: Annotated[str, AfterValidator(_address)] | None = None
    """The scheduler, as tcp://HOST:PORT or tls://HOST:PORT."""
    scheduler_file: FilePath | None = None
    """The file that `dask scheduler --scheduler-file` writes."""
    tls: Certificates | None = None
    """Certificates. By default, those of Dask's own configuration."""

    @model_validator(mode="after")
    def _names_one_scheduler(self) -> Self:
        if (self.address is None) == (self.scheduler_file is None):
            raise ValueError("give either address or scheduler_file")
        return self


class KubernetesCluster(_Sized):
    """Pods started by the Dask operator."""

    kind: Literal["kubernetes"]
    image: Word
    """A container image with this version of lassodist."""
    pods: Count = 1
    """The most worker pods to run."""
    namespace: Annotated[str, Field(pattern=r"^[a-z0-9]([a-z0-9-]*[a-z0-9])?$")] | None = None
    """By default, that of the current context."""
    pod_spec: dict[str, JsonValue] = Field(default_factory=dict)
    """More fields for every pod's spec, such as nodeSelector or imagePullSecrets."""


ClusterSpec = Annotated[
    LocalCluster | QueueCluster | GridEngineCluster | ExistingCluster | KubernetesCluster,
    Field(discriminator="kind"),
]


class Profile(RootModel[ClusterSpec]):
    """A file that holds what would stand under a spec's `cluster` key."""


class KeyedProfile(Model):
    """A profile copied from a spec together with its key."""

    cluster: ClusterSpec
