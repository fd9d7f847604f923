"""Keeps the right number of batch jobs alive, and tells bad luck from a bad profile."""

import itertools
import math
import re
import time
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lassodist.errors import RunError
from lassodist.runtime.clusters.logs import tail
from lassodist.runtime.clusters.queues import Phase, Queue, Status
from lassodist.seam import Notify

_STRIKES = 3  # ended jobs for each one wanted, with no batch finished, before giving up
_COOL_OFF = 60.0  # seconds without submitting after a failure that the run can outlive
_IDLE_LIMIT = 120.0  # seconds that a job may run on after its last worker has left
_OUTAGE_LIMIT = 600.0  # seconds that the scheduler may fail to list jobs
_DRAIN_LIMIT = 30.0
_CANCELLED = re.compile(r"CANCELLED AT \S+( DUE TO PREEMPTION)? \*\*\*|TERM_OWNER|TERM_PREEMPT")


@dataclass
class _Job:
    id: str
    name: str
    log: Path
    status: Status
    last_served: float | None = None  # when it last had a worker connected
    absences: int = 0

    def log_tail(self) -> str | None:
        with suppress(OSError), self.log.open("rb") as log:
            return tail(log)
        return None


class Fleet:
    """The jobs of one run. Its methods call the scheduler's commands, and so may block."""

    def __init__(
        self,
        queue: Queue,
        script: Callable[[str], str],
        folder: Path,
        notify: Notify,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._queue, self._script, self._folder = queue, script, folder
        self._notify, self._clock = notify, clock
        self._jobs: list[_Job] = []
        self._names = (f"job-{number}" for number in itertools.count(1))
        self._serving: set[str] = set()
        self._ever_served = False
        self._fruitless = 0
        self._next_submission = self._next_poll = -math.inf
        self._last_change = self._last_answer = clock()

    @property
    def job_ids(self) -> list[str]:
        return [job.id for job in self._jobs]

    def summary(self) -> str:
        statuses = [job.status for job in self._jobs]
        phases = Counter(status.phase for status in statuses)
        if phases[Phase.RUNNING]:
            return f"Waiting for the workers of {_jobs(phases[Phase.RUNNING])} to start"
        if not statuses:
            return f"Submitting jobs to {self._queue.name}"
        reasons = ", ".join(sorted({status.reason for status in statuses if status.reason}))
        text = f"Waiting in the {self._queue.name} queue: {_jobs(len(statuses))}"
        return f"{text} ({reasons})" if reasons else text

    def note_progress(self) -> None:
        self._fruitless = 0

    def step(self, wanted: int, serving: Collection[str]) -> bool:
        """Move towards `wanted` jobs, given those with workers. True if it submitted one."""
        self._observe(serving)
        if silent := [job for job in self._jobs if job.name not in serving]:
            self._poll(silent, wanted, others_work=bool(serving))
        self._shed(wanted)
        if len(self._jobs) >= wanted or (self._jobs and self._clock() < self._next_submission):
            return False
        return self._submit()

    def disband(self) -> None:
        """Cancel every job, and see it leave the queue, so that its log is complete."""
        self._cancel(self._jobs)
        deadline, pause = self._clock() + _DRAIN_LIMIT, 0.25
        while self._jobs and self._clock() < deadline:
            time.sleep(pause := min(pause * 1.5, 3))
            with suppress(RunError):
                listed = self._queue.statuses(self.job_ids)
                self._jobs = [job for job in self._jobs if job.id in listed]
        if self._jobs:
            self._notify(
                "Some jobs have not left the queue yet. If they stay, run: "
                f"{self._queue.cancel_command} {' '.join(self.job_ids)}"
            )

    def _observe(self, serving: Collection[str]) -> None:
        if set(serving) != self._serving:
            self._serving, self._last_change = set(serving), self._clock()
            self._next_poll = min(self._next_poll, self._clock() + 2)
        for job in self._jobs:
            if job.name in serving:
                job.last_served = self._last_answer = self._clock()
                job.status, job.absences, self._ever_served = Status(Phase.RUNNING), 0, True

    def _submit(self) -> bool:
        name = next(self._names)
        script, log = self._folder / f"{name}.sh", self._folder / f"{name}.log"
        script.write_text(self._script(name))
        try:
            job_id = self._queue.submit(script, log)
        except RunError as error:
            if not self._jobs:
                raise RunError(f"{self._queue.name} did not accept the job. {error}") from None
            # A limit on jobs for each user: the same script was accepted before.
            self._cool_off(f"Going on with {_jobs(len(self._jobs))}. {error}")
            return False
        self._jobs = [*self._jobs, _Job(job_id, name, log, Status(Phase.QUEUED))]
        self._last_change = self._clock()
        return True

    def _poll(self, silent: list[_Job], wanted: int, others_work: bool) -> None:
        if self._clock() < self._next_poll or (listed := self._listing()) is None:
            return
        for job in silent:
            # One absence is not enough: a new job may be listed late, a log copied late.
            job.absences = 0 if job.id in listed else job.absences + 1
            job.status = listed.get(job.id, job.status)
        for job in silent:
            if job.absences >= 2 or self._is_useless(job):
                self._drop([job], cancel=not job.absences)
                self._judge(job, wanted, others_work)
        if any(job.absences for job in silent):
            self._next_poll = self._clock() + 1

    def _listing(self) -> dict[str, Status] | None:
        """Asks less often the longer nothing happens: a site's scheduler serves many users."""
        now = self._clock()
        self._next_poll = now + min(max((now - self._last_change) / 10, 2), 30)
        try:
            listed = self._queue.statuses(self.job_ids)
        except RunError:
            if now - self._last_answer > _OUTAGE_LIMIT:
                raise
            return None
        self._last_answer = now
        return listed

    def _is_useless(self, job: _Job) -> bool:
        if job.status.phase is Phase.QUEUED:
            job.last_served = None  # it may have been requeued
        idle = job.last_served is not None and self._clock() - job.last_served > _IDLE_LIMIT
        return idle or job.status.phase is Phase.STUCK

    def _judge(self, job: _Job, wanted: int, others_work: bool) -> None:
        """Decide whether an ended job is worth replacing."""
        self._fruitless += 1
        log = job.log_tail()
        crashed = job.status.phase is Phase.STUCK or (log and not _CANCELLED.search(log))
        if not others_work:
            starting = any(other.status.phase is Phase.RUNNING for other in self._jobs)
            hopeless = crashed and not self._ever_served and not starting
            if hopeless or self._fruitless >= _STRIKES * max(wanted, 1):
                raise RunError(self._obituary(job, log))
        if crashed and job.last_served is None:
            self._cool_off(self._obituary(job, log) if others_work else None)

    def _obituary(self, job: _Job, log: str | None) -> str:
        event = "ended" if job.last_served else "ended before any of its workers connected"
        if job.status.phase is Phase.STUCK:
            event = f"could not start ({job.status.reason})"
        text = f"{self._queue.name} job {job.id} {event}"
        if log is None:
            return (
                f"{text}, and left no log. Either it was cancelled, or the nodes cannot write "
                f"to {self._folder.parent}: set the cluster's `folder` to one that they share."
            )
        if "Timed out" in log or "failed to start" in log:
            log += "\nIf the nodes cannot reach this machine, set the cluster's `interface`."
        return f"{text}. The end of {job.log}:\n{log}"

    def _cool_off(self, notice: str | None) -> None:
        if notice and self._next_submission == -math.inf:
            self._notify(notice)
        self._next_submission = self._clock() + _COOL_OFF

    def _shed(self, wanted: int) -> None:
        """Withdraw the newest queued jobs that the work left cannot use."""
        queued = [job for job in reversed(self._jobs) if job.status.phase is Phase.QUEUED]
        self._drop(queued[: max(0, len(self._jobs) - wanted)], cancel=True)

    def _drop(self, jobs: list[_Job], cancel: bool) -> None:
        if cancel:
            self._cancel(jobs)
        self._jobs = [job for job in self._jobs if job not in jobs]

    def _cancel(self, jobs: list[_Job]) -> None:
        if jobs:
            with suppress(RunError):  # some may have ended already
                self._queue.cancel([job.id for job in jobs])


def _jobs(count: int) -> str:
    return f"{count} job{'s' * (count != 1)}"
