"""The commands that submit, list and cancel jobs on each batch scheduler.

dask-jobqueue's cluster classes never look at the queue: they do not notice a rejected, failed
or cancelled job.
"""

import getpass
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from lassodist.errors import RunError

_TIMEOUT = 120


class Phase(Enum):
    QUEUED = auto()
    RUNNING = auto()
    STUCK = auto()  # in an error state, which it will not leave by itself


@dataclass(frozen=True)
class Status:
    phase: Phase
    reason: str = ""


class Queue(ABC):
    """A batch scheduler. `statuses` leaves out the jobs that have ended."""

    name: str
    submit_command: str
    cancel_command: str
    _job_id = re.compile(r"^(\d+\S*)\s*$", re.MULTILINE)

    def submit(self, script: Path, log: Path) -> str:
        said = self._submit(script, log)
        if match := self._job_id.search(said):
            return match[1]
        raise RunError(f"{self.submit_command} printed no job number:\n  {said.strip()}")

    def statuses(self, job_ids: Sequence[str]) -> dict[str, Status]:
        # PBS cuts short the server's name, which follows the number.
        wanted = {job_id.partition(".")[0]: job_id for job_id in job_ids}
        rows = (line.split() for line in self._listing().splitlines())
        return {
            wanted[number]: status
            for row in rows
            if len(row) > 1 and (number := row[0].partition(".")[0]) in wanted
            if (status := self._status(row))
        }

    def cancel(self, job_ids: Sequence[str]) -> None:
        _run([self.cancel_command, *job_ids])

    @abstractmethod
    def _submit(self, script: Path, log: Path) -> str:
        """The log's path is an argument, not a directive, where a space would split it."""

    def _listing(self) -> str:
        return _run(["qstat", "-u", getpass.getuser()])

    @abstractmethod
    def _status(self, row: list[str]) -> Status | None:
        """What a row of the listing says; None if its job has ended."""


class _Slurm(Queue):
    name, submit_command, cancel_command = "Slurm", "sbatch", "scancel"
    _job_id = re.compile(r"Submitted batch job (\d+)")

    def _submit(self, script: Path, log: Path) -> str:
        return _run(["sbatch", f"--output={str(log).replace('%', '%%')}", str(script)])

    def _listing(self) -> str:
        return _run(["squeue", "--all", "--noheader", "-u", getpass.getuser(), "-o", "%i %T %r"])

    def _status(self, row: list[str]) -> Status:
        if row[1] in ("RUNNING", "COMPLETING"):
            return Status(Phase.RUNNING)
        return Status(Phase.QUEUED, " ".join(row[2:]).removeprefix("None"))


class _Pbs(Queue):
    name, submit_command, cancel_command = "PBS", "qsub", "qdel"

    def _submit(self, script: Path, log: Path) -> str:
        return _run(["qsub", "-j", "oe", "-o", str(log), str(script)])

    def _status(self, row: list[str]) -> Status | None:
        state = row[-2]
        if state in ("C", "F", "X"):
            return None
        if state in ("R", "E"):
            return Status(Phase.RUNNING)
        return Status(Phase.QUEUED, "held" if state == "H" else "")


class _GridEngine(Queue):
    name, submit_command, cancel_command = "Grid Engine", "qsub", "qdel"
    _job_id = re.compile(r"Your job (\d+)")

    def _submit(self, script: Path, log: Path) -> str:
        return _run(["qsub", "-o", str(log), str(script)])

    def _status(self, row: list[str]) -> Status:
        state = "".join(row[4:5])
        if "E" in state:
            return Status(Phase.STUCK, f"state {state}")
        if "q" in state:
            return Status(Phase.QUEUED, "held" if "h" in state else "")
        return Status(Phase.RUNNING)


class _Lsf(Queue):
    name, submit_command, cancel_command = "LSF", "bsub", "bkill"
    _job_id = re.compile(r"Job <(\d+)>")

    def _submit(self, script: Path, log: Path) -> str:
        # bsub reads directives only from standard input.
        return _run(["bsub", "-o", str(log)], stdin=script.read_text())

    def _listing(self) -> str:
        return _run(["bjobs", "-w"], harmless="No unfinished job found")

    def _status(self, row: list[str]) -> Status | None:
        state = "".join(row[2:3])
        if state in ("DONE", "EXIT"):
            return None
        return Status(Phase.QUEUED if state in ("PEND", "PSUSP", "WAIT") else Phase.RUNNING)


QUEUES = {"slurm": _Slurm(), "pbs": _Pbs(), "sge": _GridEngine(), "lsf": _Lsf()}


def _run(command: list[str], stdin: str = "", harmless: str | None = None) -> str:
    try:
        # In a session of its own, so that Ctrl-C cannot lose the number of a submitted job.
        done = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            errors="replace",
            timeout=_TIMEOUT,
            start_new_session=True,
        )
    except subprocess.TimeoutExpired:
        raise RunError(f"{command[0]} did not answer within {_TIMEOUT} seconds.") from None
    except OSError as error:
        raise RunError(f"Cannot run {command[0]}: {error.strerror}.") from None
    said = (done.stderr + done.stdout).strip()
    if done.returncode and not (harmless and harmless in said):
        raise RunError(f"{command[0]} exited with status {done.returncode}:\n{said}")
    return done.stdout
