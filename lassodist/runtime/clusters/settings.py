"""How the Dask processes that lassodist starts are configured."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# Dask's HTTP servers cannot be turned off and have no authentication.
HTTP_ADDRESS = "127.0.0.1:0"

COMPUTE_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
    # Keep freed arrays for the next unit. With Dask's own threshold of 64 kB, glibc hands
    # them back, and every unit pays to have its pages mapped again.
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
}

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

# For workers that Dask's own command starts, in a job or a pod.
WORKER_ENVIRONMENT = {
    **COMPUTE_ENVIRONMENT,
    "DASK_DISTRIBUTED__WORKER__HTTP__ROUTES": "[]",
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    # A worker holds no data that it could spill, so one that paused would never go on.
    "DASK_DISTRIBUTED__WORKER__MEMORY__PAUSE": "False",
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
