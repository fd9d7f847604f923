"""`submit` and `resume`."""

import atexit
import gc
from functools import cache
from types import ModuleType

import click

_workers = click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many workers to start. A local cluster has one for each core by default.",
)
_cluster = click.option(
    "--cluster",
    metavar="local|ADDRESS|PROFILE.yaml",
    help="Where to compute: this machine, a running Dask cluster, or as a profile says.",
)


@click.command()
@click.argument("spec")
@click.option(
    "-o",
    "--output",
    metavar="STORE",
    help="A folder or s3:// address.  [default: ./SPEC_STEM.zarr]",
)
@click.option(
    "--set",
    "overrides",
    metavar="KEY=VALUE",
    multiple=True,
    help="Replace a key of the spec, as in --set replications=100. Repeatable.",
)
@_workers
@_cluster
@click.option(
    "--dry-run", is_flag=True, help="Show the work, its cost and the cluster, and start nothing."
)
def submit(
    spec: str,
    output: str | None,
    overrides: tuple[str, ...],
    workers: int | None,
    cluster: str | None,
    dry_run: bool,
) -> None:
    """Compute what a store lacks of a spec.

    Submit again at any time: after an interruption, or with more replications, labels or dates.
    Only what is missing is computed, and nothing is deleted.
    """
    api = _api()
    if dry_run:
        click.echo(api.dry_run(spec, output, overrides, cluster, workers))
    else:
        api.submit_file(spec, output, overrides, cluster, workers)


@click.command()
@click.argument("store")
@_workers
@_cluster
def resume(store: str, workers: int | None, cluster: str | None) -> None:
    """Finish a store from the plan and data it keeps.

    Whatever is pending, failed or damaged is computed.
    """
    _api().resume(store, cluster, workers)


@cache
def _api() -> ModuleType:
    """Import the runtime, and spare the collector its searches through objects that live until
    the process ends. Those are a sixth of the time that a short run takes."""
    gc.disable()
    try:
        from lassodist.runtime import api
    finally:
        gc.freeze()
        gc.enable()
    atexit.register(gc.freeze)
    return api
