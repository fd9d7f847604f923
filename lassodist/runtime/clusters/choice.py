"""From the spec, the command line and the Python arguments to one backend."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from lassodist.errors import InputError
from lassodist.inputs.cluster import (
    MAX_WORKERS,
    ClusterSpec,
    ExistingCluster,
    KeyedProfile,
    KubernetesCluster,
    LocalCluster,
    Profile,
    is_address,
)
from lassodist.inputs.specfile import load_spec
from lassodist.runtime.clusters.backend import Backend

if TYPE_CHECKING:
    from distributed import Client


def choose(
    spec: ClusterSpec | None, option: str | None, workers: int | None, client: "Client | None"
) -> Backend:
    """The backend for `client`, else for the `--cluster` option, else for the spec's cluster."""
    if workers is not None and (type(workers) is not int or not 1 <= workers <= MAX_WORKERS):
        raise InputError(
            f"workers must be a whole number from 1 to the limit of {MAX_WORKERS:,}, "
            f"not {workers!r}."
        )
    if client is None:
        return _backend(spec if option is None else _read_option(option, spec), workers)
    if option is not None:
        raise InputError("Give either a client or a cluster, not both.")
    _refuse_workers(workers)
    from lassodist.runtime.clusters.existing import Borrowed

    return Borrowed(client)


def _read_option(option: str, spec: ClusterSpec | None) -> ClusterSpec:
    if option == "local":
        return spec if isinstance(spec, LocalCluster) else LocalCluster()
    certificates = spec.tls if isinstance(spec, ExistingCluster) else None
    if is_address(option):
        return ExistingCluster(address=option, tls=certificates)
    path = Path(option)
    if path.suffix.lower() == ".json" and option.isprintable():
        return ExistingCluster(scheduler_file=path, tls=certificates)
    if "://" not in option and (path.suffix.lower() in (".yaml", ".yml") or path.is_file()):
        return _read_profile(path)
    # The option is not repeated: a mistyped address may hold a password.
    raise InputError(
        "--cluster takes 'local', a scheduler's address (tcp://HOST:PORT or tls://HOST:PORT), "
        "a scheduler file (.json) or a profile (.yaml) such as "
        "{kind: slurm, jobs: 10, cores: 8, memory: 16GB}."
    )


def _read_profile(path: Path) -> ClusterSpec:
    file = load_spec(path)
    keyed = "cluster" in file.data
    spec = file.check(KeyedProfile).cluster if keyed else file.check(Profile).root
    return spec.relative_to(file.folder)


def _backend(spec: ClusterSpec | None, workers: int | None) -> Backend:
    # Each backend is imported on demand: they are slow to load, and two need an extra.
    if spec is None or isinstance(spec, LocalCluster):
        from lassodist.runtime.clusters.local import Local

        return Local(workers or (spec.workers if spec else None))
    if isinstance(spec, ExistingCluster):
        from lassodist.runtime.clusters.existing import Existing

        _refuse_workers(workers)
        return Existing(spec)
    if isinstance(spec, KubernetesCluster):
        with _extra("kubernetes", spec.kind):
            from lassodist.runtime.clusters.kubernetes import Kubernetes

        return Kubernetes(
            spec.model_copy(update=_resized(spec.cores, spec.memory, workers, "pods"))
        )
    with _extra("hpc", spec.kind):
        _load_jobqueue()
        from lassodist.runtime.clusters.batch import Batch

    return Batch(spec.model_copy(update=_resized(spec.cores, spec.memory, workers, "jobs")))


def _resized(cores: int, memory: int, workers: int | None, count_key: str) -> dict[str, int]:
    """As many whole jobs or pods as fit into `workers`, or else a single smaller one."""
    if workers is None:
        return {}
    fewer = min(cores, workers)
    return {count_key: workers // fewer, "cores": fewer, "memory": memory * fewer // cores}


def _refuse_workers(workers: int | None) -> None:
    if workers is not None:
        raise InputError(
            "The number of workers cannot be set for an existing cluster: "
            "lassodist uses those it has. Leave out --workers."
        )


def _load_jobqueue() -> None:
    """dask-jobqueue, on import, turns Ctrl-C into exit status 0, and fails off the main thread."""
    from unittest.mock import patch

    import distributed  # noqa: F401 (first, so that it sees the real function)

    with patch("signal.signal"):
        import dask_jobqueue  # noqa: F401


@contextmanager
def _extra(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"A {kind} cluster needs lassodist's '{name}' extra ({error.name} is missing). "
            f"In a checkout of lassodist, run: pip install '.[{name}]'"
        ) from None
