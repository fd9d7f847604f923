"""One worker process of the local cluster.

The launcher sends the scheduler's address and the keys down standard input, so that they show
in no process listing, and then holds the pipe open: when it closes, the launcher is gone.
"""

import asyncio
import gc
import json
import os
import sys
import threading
from typing import BinaryIO

from lassodist.runtime.clusters.settings import DASK_CONFIG, HTTP_ADDRESS


def main() -> None:
    lifeline = _take_stdin()
    address, certificate, key = json.loads(lifeline.readline())
    threading.Thread(target=_exit_at_end_of, args=(lifeline,), daemon=True).start()
    asyncio.run(_work(address, certificate, key))
    os._exit(0)  # without waiting for a batch whose result has nowhere to go


def _take_stdin() -> BinaryIO:
    """Move the pipe out of the reach of users' code."""
    lifeline = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    return lifeline


def _exit_at_end_of(lifeline: BinaryIO) -> None:
    lifeline.read()
    os._exit(0)


async def _work(address: str, certificate: str, key: str) -> None:
    # Imports make many objects and little garbage: collecting meanwhile only delays the start.
    gc.disable()
    import dask
    from distributed import Worker

    from lassodist.runtime.clusters.tls import Keys

    gc.freeze()
    gc.enable()
    dask.config.set(DASK_CONFIG)
    worker = await Worker(
        address,
        host="127.0.0.1",
        protocol="tls",
        security=Keys(certificate, key).security(),
        nthreads=1,
        memory_limit=0,  # near a limit Dask pauses a worker, which nothing here would wake
        dashboard=False,
        dashboard_address=HTTP_ADDRESS,
    )
    await worker.finished()


if __name__ == "__main__":
    main()
