"""Workers in the jobs of a batch scheduler: Slurm, PBS, Grid Engine or LSF."""

import math
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed import Client
from distributed.utils import get_ip, get_ip_interface

from lassodist.errors import InputError
from lassodist.runtime.clusters.fleet import Fleet
from lassodist.runtime.clusters.jobscript import BatchSpec, job_script
from lassodist.runtime.clusters.pool import Pool
from lassodist.runtime.clusters.queues import QUEUES
from lassodist.runtime.clusters.scheduler import own_scheduler
from lassodist.runtime.clusters.tls import Keys
from lassodist.runtime.clusters.undertaker import Undertaker
from lassodist.seam import Notify

_FOLDER_PREFIX = "lassodist-jobs-"
_KEY_FILE = "keys.pem"


class Batch:
    compiles_here = True  # nodes share the launcher's installation, and so its cache

    def __init__(self, spec: BatchSpec) -> None:
        self._spec = spec
        self._queue = QUEUES[spec.kind]
        self._parent = spec.folder or Path.cwd()
        self.worker_memory = spec.memory // spec.cores
        keys = self._parent / f"{_FOLDER_PREFIX}XXXXXXXX" / _KEY_FILE
        self._sample = job_script(spec, "tls://LAUNCHER:PORT", keys, "job-1")

    def describe(self) -> str:
        jobs = f"{self._spec.jobs} {self._queue.name} job{'s' * (self._spec.jobs > 1)}"
        return f"Up to {jobs} at a time, with this script:\n\n{self._sample}"

    @contextmanager
    def start(self, batches: int, notify: Notify) -> Iterator[Pool]:
        if shutil.which(self._queue.submit_command) is None:
            raise InputError(
                f"{self._queue.submit_command} was not found. Run lassodist on a machine that "
                f"submits to {self._queue.name}, or use --cluster local."
            )
        host, keys = self._host(), Keys.generate()
        with (
            _job_folder(self._parent, keys) as folder,
            own_scheduler(host, keys) as client,
            _BatchPool(client, notify, self._spec, folder, batches) as pool,
        ):
            pool.await_first_answer()
            yield pool

    def _host(self) -> str:
        interface = self._spec.launcher_interface or self._spec.interface
        try:
            return str(get_ip_interface(interface) if interface else get_ip())
        except ValueError as error:
            raise InputError(
                f"cluster: {error} If only the nodes have it, set launcher_interface too."
            ) from None


@contextmanager
def _job_folder(parent: Path, keys: Keys) -> Iterator[Path]:
    """A private folder for keys, scripts and logs. Only a failed run leaves its logs."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=_FOLDER_PREFIX, dir=parent))
    except OSError as error:
        raise InputError(
            f"Cannot keep the jobs' keys and logs in {parent}: {error.strerror}. "
            "Set the cluster's `folder` to one that you can write to and the nodes share."
        ) from None
    keep = False
    try:
        keys.write(folder / _KEY_FILE)
        yield folder
    except Exception:
        keep = any(folder.glob("*.log"))
        raise
    finally:
        (folder / _KEY_FILE).unlink(missing_ok=True)
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)


class _BatchPool(Pool):
    """Runs the fleet on a thread, since a busy scheduler takes seconds to answer."""

    def __init__(
        self, client: Client, notify: Notify, spec: BatchSpec, folder: Path, batches: int
    ) -> None:
        super().__init__(client, notify)
        self._spec, self._keys, self._batches_left = spec, folder / _KEY_FILE, batches
        self._notices: deque[str] = deque()
        self._failure: Exception | None = None
        self._fleet = Fleet(QUEUES[spec.kind], self._scripts(), folder, self._notices.append)
        self._undertaker = Undertaker()
        self._answered, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._manage, name="jobs", daemon=True)
        self._thread.start()

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        super().__exit__(*exception)
        self._thread.join()
        self._pass_on_notices()

    def await_first_answer(self) -> None:
        """So that a rejected script is reported before the launcher turns to compiling."""
        self._answered.wait()
        self.tend(self._batches_left)

    def _scripts(self) -> Callable[[str], str]:
        address = self.client.scheduler.address
        return lambda name: job_script(self._spec, address, self._keys, name)

    def _awaited(self) -> str:
        return self._fleet.summary()

    def _supply(self, batches_left: int) -> None:
        if batches_left != self._batches_left:
            self._batches_left = batches_left
            self._fleet.note_progress()
        self._pass_on_notices()
        if self._failure:
            raise self._failure

    def _pass_on_notices(self) -> None:
        while self._notices:
            self._notify(self._notices.popleft())

    def _manage(self) -> None:
        with self._undertaker as undertaker:
            try:
                self._keep_fleet(undertaker)
            except Exception as error:
                self._failure = error
                self._answered.set()
            self._fleet.disband()
            self._entrust(undertaker)

    def _keep_fleet(self, undertaker: Undertaker) -> None:
        while not self._stopping.is_set():
            wanted = min(self._spec.jobs, math.ceil(self._batches_left / self._spec.cores))
            submitted = self._fleet.step(wanted, self._owners())
            self._entrust(undertaker)
            self._answered.set()
            self._stopping.wait(0 if submitted else 0.25)

    def _entrust(self, undertaker: Undertaker) -> None:
        ids = self._fleet.job_ids
        cancel = [[QUEUES[self._spec.kind].cancel_command, *ids]] if ids else []
        undertaker.order(["rm", "-f", str(self._keys)], *cancel)
