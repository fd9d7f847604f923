"""Compute what a store lacks. Submitting, resuming, growing and repairing are all this."""

import json
import platform
import shlex
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import TYPE_CHECKING, Any

from lassodist import __version__
from lassodist.errors import RunError
from lassodist.runtime.backlog import entries
from lassodist.runtime.interrupts import Interrupts
from lassodist.runtime.progress import counted, duration, notify
from lassodist.runtime.run import Run, set_aside
from lassodist.seam import Block, Label, Study, Submission
from lassodist.store import record as records
from lassodist.store.files import Files
from lassodist.store.growth import adopt
from lassodist.store.lock import Lock, explained, locked
from lassodist.store.record import Record
from lassodist.store.writer import Writer

if TYPE_CHECKING:
    from lassodist.runtime.clusters import Backend

Build = Callable[[Sequence[Submission]], Study]
_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "zarr", "distributed")
_FAILURES_SHOWN = 5


@dataclass(frozen=True)
class Intent:
    """A store as it is, and the study that it is to hold."""

    record: Record
    submissions: list[Submission]
    study: Study
    outdated: Sequence[Label]


def intend(files: Files, submission: Submission | None, build: Build) -> Intent:
    """Read the store and check the submission against it, without writing."""
    if submission is None:
        stored = records.load(files)
        return Intent(stored, stored.submissions, build(stored.submissions), ())
    submission = replace(submission, spec=json.loads(json.dumps(submission.spec)))  # as stored
    record = records.find(files, submission.data)
    earlier = record.submissions if record else []
    submissions = earlier if submission in earlier else [*earlier, submission]
    study = build(submissions)
    outdated = study.outdated(build(earlier)) if earlier and submissions != earlier else ()
    return Intent(record or Record(study.layout.kind), submissions, study, outdated)


def launch(files: Files, submission: Submission | None, build: Build, backend: "Backend") -> None:
    """Add a submission, if there is one, and compute all that is missing.

    Raises RunError, once the rest is saved, if anything is left undone.
    """
    intent = intend(files, submission, build)  # A refusal leaves no trace, not even a lock.
    try:
        with Interrupts() as interrupts, locked(files, notify) as lock:
            intent = intend(files, submission, build)  # Another launcher may just have finished.
            _complete(files, lock, intent, backend, interrupts)
    except KeyboardInterrupt:
        if intent.record.submissions == intent.submissions:
            advice = (
                "Finished work is saved. "
                f"To go on, repeat this command, or: {_resume_command(files)}"
            )
        else:
            advice = "Nothing was computed. To go on, submit the spec again."
        raise KeyboardInterrupt(f"Interrupted. {advice}") from None


def _complete(
    files: Files, lock: Lock, intent: Intent, backend: "Backend", interrupts: Interrupts
) -> None:
    record, study, start = intent.record, intent.study, time.monotonic()
    with explained(files, lock):
        missing = adopt(files, record, study, intent.submissions, intent.outdated, notify)
    blocks, unavailable = set_aside(missing, lambda b: study.unavailable(b.cell, b.methods[0]))
    problems = [_unavailable(unavailable)] if unavailable else []
    if blocks:
        run = _compute(files, lock, intent, blocks, backend, interrupts)
        notify(f"Computed {counted(run.done, 'result')} in {duration(time.monotonic() - start)}.")
        problems += _shortfalls(files, record, run)
    if problems:
        raise RunError("\n".join(problems))
    notify(f"{files.name} is complete{'' if blocks else ': nothing to do'}.")


def _compute(
    files: Files,
    lock: Lock,
    intent: Intent,
    blocks: list[Block],
    backend: "Backend",
    interrupts: Interrupts,
) -> Run:
    record, study = intent.record, intent.study
    writer = Writer(files, lock, record, study)
    run = Run(study, blocks, writer)
    notify(f"{counted(run.total, 'result')} to compute for {files.name}.")
    with backend.start(sum(len(block.units) for block in blocks), notify) as pool:
        with explained(files, lock):
            record.runs.append(_provenance())
            records.save(files, record)
        if backend.compiles_here:
            study.warm_up(notify)
        # Results are saved before the cluster is stopped, which can take a scheduler long.
        with interrupts.deferred(), closing(writer):
            run.execute(pool, record.pilots, interrupts)
    return run


def _provenance() -> dict[str, Any]:
    versions = {"lassodist": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return {
        "time": datetime.now(UTC).isoformat(timespec="seconds"),
        "platform": f"{sys.platform} {platform.machine()}",
        "versions": versions,
    }


def _resume_command(files: Files) -> str:
    return f"lassodist resume {shlex.quote(files.name)}"


def _unavailable(blocks: Sequence[tuple[Block, str]]) -> str:
    count = counted(sum(entries(block) for block, _ in blocks), "result")
    reasons = [f"  {reason}" for reason in dict.fromkeys(reason for _, reason in blocks)]
    return "\n".join([f"Submit the spec again to compute {count} from your own code:", *reasons])


def _shortfalls(files: Files, record: Record, run: Run) -> list[str]:
    lines = []
    if run.failed:
        shown = record.failures[:_FAILURES_SHOWN]
        lines += [f"{counted(run.failed, 'result')} failed:"]
        lines += [f"  {failure.where}: {failure.message}" for failure in shown]
        lines += [f"  and {run.failed - len(shown):,} more"] if run.failed > len(shown) else []
    if skipped := run.total - run.done - run.failed:
        lines += [
            f"Left pending: {counted(skipped, 'result')} like those that kept killing workers."
        ]
    if lines:
        lines += [f"For tracebacks: lassodist status {shlex.quote(files.name)}"]
        lines += [f"To try again, repeat this command, or: {_resume_command(files)}"]
    return lines
