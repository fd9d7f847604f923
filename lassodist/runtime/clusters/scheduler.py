"""A Dask scheduler inside the launcher, so that it cannot outlive a run."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import dask
from distributed import Client, Scheduler
from distributed.utils import LoopRunner

from lassodist.runtime.clusters.settings import DASK_CONFIG, HTTP_ADDRESS, quiet_dask
from lassodist.runtime.clusters.tls import Keys


@contextmanager
def own_scheduler(host: str, keys: Keys) -> Iterator[Client]:
    """A client of a new scheduler on `host`, which admits only holders of `keys`."""
    security = keys.security()

    async def listen() -> Scheduler:
        return await Scheduler(
            host=host,
            port=0,
            protocol="tls",
            security=security,
            dashboard=False,
            dashboard_address=HTTP_ADDRESS,
        )

    with ExitStack() as stack:
        stack.enter_context(quiet_dask())
        stack.enter_context(dask.config.set(DASK_CONFIG))
        runner = LoopRunner(asynchronous=False)
        runner.start()
        stack.callback(runner.stop)
        scheduler = runner.run_sync(listen)
        stack.callback(runner.run_sync, scheduler.close)
        client = Client(
            scheduler.address, loop=runner.loop, security=security, set_as_default=False
        )
        stack.callback(client.close)
        yield client
