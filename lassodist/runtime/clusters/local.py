"""The default cluster: worker processes on this machine, reachable only through loopback.

Dask's `LocalCluster` is not used. It starts workers through `multiprocessing`, which runs the
user's script again in each of them, and they take the terminal's Ctrl-C before the launcher has
saved their results.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from dask.system import cpu_count
from distributed import Client
from distributed.system import memory_limit

from lassodist.errors import InputError, RunError
from lassodist.runtime.clusters.logs import tail
from lassodist.runtime.clusters.pool import Pool
from lassodist.runtime.clusters.scheduler import own_scheduler
from lassodist.runtime.clusters.settings import COMPUTE_ENVIRONMENT, OWNER_VARIABLE
from lassodist.runtime.clusters.tls import Keys
from lassodist.seam import Notify

_WORKER_MODULE = "lassodist.runtime.clusters.local_worker"
_IDLE_WORKER_BYTES = 200e6
_SPARE_STARTS = 4


class Local:
    compiles_here = True

    def __init__(self, workers: int | None) -> None:
        memory = memory_limit()
        limit = max(1, int(memory / _IDLE_WORKER_BYTES))
        if workers is not None and workers > limit:
            raise InputError(
                f"{workers:,} workers are past the limit of {limit:,} "
                "that this machine's memory can hold."
            )
        self._workers = workers or min(cpu_count(), limit)
        self.worker_memory = memory // self._workers

    def describe(self) -> str:
        return f"A local cluster of {self._workers} worker process{'es' * (self._workers > 1)}."

    @contextmanager
    def start(self, batches: int, notify: Notify) -> Iterator[Pool]:
        keys = Keys.generate()
        with own_scheduler("127.0.0.1", keys) as client, _LocalPool(client, keys, notify) as pool:
            pool.grow(max(1, min(self._workers, batches)))
            yield pool


class _Process:
    """A worker in a session of its own, which the terminal's signals do not reach."""

    def __init__(self, name: str, greeting: bytes) -> None:
        self.name = name
        self.joined = False
        with ExitStack() as stack:
            self._log = stack.enter_context(tempfile.TemporaryFile())
            self._popen = subprocess.Popen(
                [sys.executable, "-P", "-m", _WORKER_MODULE],
                stdin=subprocess.PIPE,
                stdout=self._log,
                stderr=self._log,
                bufsize=0,
                env=_environment(name),
                start_new_session=True,
            )
            self._resources = stack.pop_all()
        self._resources.enter_context(self._popen)
        assert self._popen.stdin is not None
        with suppress(BrokenPipeError):  # it has died already, and will be replaced
            self._popen.stdin.write(greeting)

    def has_exited(self) -> bool:
        return self._popen.poll() is not None

    def last_words(self) -> str:
        return f"exit status {self._popen.poll()}:\n{tail(self._log)}"

    def kill(self) -> None:
        self._popen.kill()

    def close(self) -> None:
        self.kill()
        self._resources.close()


def _environment(name: str) -> dict[str, str]:
    # Workers import what the launcher would, also from a checkout or a notebook's folder.
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    return {**os.environ, **COMPUTE_ENVIRONMENT, "PYTHONPATH": path, OWNER_VARIABLE: name}


class _LocalPool(Pool):
    def __init__(self, client: Client, keys: Keys, notify: Notify) -> None:
        super().__init__(client, notify)
        greeting = json.dumps([client.scheduler.address, keys.certificate, keys.key]) + "\n"
        self._spawned = (_Process(str(n), greeting.encode()) for n in itertools.count())
        self._processes: list[_Process] = []
        self._failed_starts = 0

    def __exit__(self, *exception: object) -> None:
        super().__exit__(*exception)
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.close()

    def grow(self, size: int) -> None:
        while len(self._processes) < size:
            self._processes.append(next(self._spawned))

    def _awaited(self) -> str:
        return "Starting workers"

    def _supply(self, batches_left: int) -> None:
        size, connected = len(self._processes), self._owners()
        for process in list(self._processes):
            if process.name in connected and not process.joined:
                process.joined, self._failed_starts = True, 0
            dropped = process.joined and process.name not in connected
            if dropped or process.has_exited():
                self._bury(process, allowed_failures=size + _SPARE_STARTS)
        self.grow(size)

    def _bury(self, process: _Process, allowed_failures: int) -> None:
        self._failed_starts += not process.joined
        if self._failed_starts >= allowed_failures:
            raise RunError(f"Workers die as they start. The last had {process.last_words()}")
        self._processes.remove(process)
        process.close()
