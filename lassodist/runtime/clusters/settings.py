"""How the Dask processes that lassodist starts are configured."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Dask's HTTP servers cannot be turned off and have no authentication.
HTTP_ADDRESS = "127.0.0.1:0"

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)

DASK_CONFIG = {
    # Monitors that wake many times a second, to feed a dashboard that is not served.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
    # Other users of a login node can reach its loopback ports: show them nothing.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # It would drop the workers' copies of the study, which are sent once.
    "distributed.scheduler.active-memory-manager.start": False,
}

# Makes a worker say which job or process it belongs to.
OWNER_VARIABLE = "LASSODIST_WORKER_OWNER"


@contextmanager
def quiet_dask() -> Iterator[None]:
    """Keep Dask's log off the terminal: the launcher reports what matters in its own words."""
    with ExitStack() as stack:
        for name in ("distributed", "tornado"):
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
