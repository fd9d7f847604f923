"""Submit, resume and dry-run, from specs and options as users give them."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lassodist.errors import InputError
from lassodist.runtime.clusters import Backend, choose
from lassodist.runtime.estimate import estimate
from lassodist.runtime.launcher import intend, launch
from lassodist.runtime.progress import counted, duration, notify
from lassodist.store.files import Files, Location
from lassodist.store.location import locate
from lassodist.studies.registry import build_study
from lassodist.studies.request import Request, read_request

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from distributed import Client

Spec = str | Path | Mapping[str, Any]


def submit(
    spec: Spec,
    output: Location | None = None,
    client: "Client | None" = None,
    *,
    workers: int | None = None,
    cluster: Location | None = None,
    data: "pd.DataFrame | None" = None,
) -> "xr.Dataset":
    """Compute what a store lacks of a spec, and return its cube as `lassodist.open` does.

    Parameters
    ----------
    spec
        A spec file's path, or a mapping with the same keys.
    output
        A folder or an `s3://` address; by default `./<spec stem>.zarr`. A mapping needs one.
    client
        A Dask client to compute on. It is left running.
    workers, cluster
        As `--workers` and `--cluster`: `local`, a scheduler's address or a profile's path.
    data
        A backtest's table, in place of the spec's `data.path`.

    Raises
    ------
    InputError
        If the spec cannot be used, or would alter stored results. Nothing is written.
    RunError
        If units failed or the run could not finish. The rest is saved.
    """
    from lassodist.store.reader import open as open_cube

    files = _store(spec, output)
    _submit(read_request(spec, data=data), files, cluster, workers, client)
    return open_cube(files.name)


def submit_file(
    spec: str,
    output: str | None,
    overrides: Sequence[str],
    cluster: str | None,
    workers: int | None,
) -> None:
    _submit(read_request(spec, overrides), _store(spec, output), cluster, workers, None)


def resume(store: Location, cluster: str | None, workers: int | None) -> None:
    launch(locate(store), None, build_study, choose(None, cluster, workers, None))


def dry_run(
    spec: str,
    output: str | None,
    overrides: Sequence[str],
    cluster: str | None,
    workers: int | None,
) -> str:
    request, files = read_request(spec, overrides), _store(spec, output)
    backend = _backend(request, cluster, workers, None)
    found = estimate(
        files, intend(files, request.submission, partial(build_study, code=request.code))
    )
    lines = [
        f"{files.name} lacks {counted(found.units, 'unit')} ({counted(found.results, 'result')})."
    ]
    if found.core_seconds is None:
        lines += ["There is no estimate of core-hours: every unit that was timed failed."]
    elif found.units:
        hours = found.core_seconds / 3600
        lines += [
            f"That is about {hours:{',.0f' if hours >= 10 else '.2g'}} core-hours "
            f"({duration(found.core_seconds)} on one core), "
            f"from {counted(found.timed, 'unit')} timed on this machine."
        ]
    return "\n".join([*lines, "", backend.describe().rstrip()])


def _submit(
    request: Request,
    files: Files,
    cluster: Location | None,
    workers: int | None,
    client: "Client | None",
) -> None:
    backend = _backend(request, cluster, workers, client)
    launch(files, request.submission, partial(build_study, code=request.code), backend)


def _store(spec: Spec, output: Location | None) -> Files:
    if output is not None:
        return locate(output)
    if isinstance(spec, Mapping):
        raise InputError("A spec given as a mapping needs an output, such as output='sim.zarr'.")
    return locate(f"{Path(spec).stem}.zarr")


def _backend(
    request: Request, cluster: Location | None, workers: int | None, client: "Client | None"
) -> Backend:
    backend = choose(
        request.cluster, None if cluster is None else os.fspath(cluster), workers, client
    )
    if backend.worker_memory is not None and request.unit_bytes > backend.worker_memory:
        raise InputError(
            f"One unit needs about {request.unit_bytes / 1e6:,.0f} MB, past the limit "
            f"of {backend.worker_memory / 1e6:,.0f} MB that a worker has. Make the study smaller, "
            "or give each worker more memory: on one machine, by running fewer with --workers."
        )
    for notice in request.notices:
        notify(notice)
    return backend
