"""One run: pilots, then batches, from a pool of workers into a writer."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from lassodist.runtime.backlog import Backlog, all_failed, entries
from lassodist.runtime.crew import Crew
from lassodist.runtime.interrupts import Interrupts
from lassodist.runtime.pilots import Pilots
from lassodist.runtime.progress import Meter, counted, duration
from lassodist.seam import Block, Method, Study
from lassodist.store.writer import Result, Writer

if TYPE_CHECKING:
    from lassodist.runtime.clusters import Pool

_POLL_SECONDS = 0.1


def set_aside(
    blocks: Sequence[Block], reason: Callable[[Block], str | None]
) -> tuple[list[Block], list[tuple[Block, str]]]:
    """Take out of each block the methods for which there is a reason not to compute them."""
    kept, aside = [], []
    for block in blocks:
        by_reason: dict[str | None, list[Method]] = {}
        for method in block.methods:
            by_reason.setdefault(reason(replace(block, methods=(method,))), []).append(method)
        for why, methods in by_reason.items():
            part = replace(block, methods=tuple(methods))
            if why is None:
                kept.append(part)
            else:
                aside.append((part, why))
    return kept, aside


class Run:
    def __init__(self, study: Study, blocks: Sequence[Block], writer: Writer) -> None:
        self._study, self._blocks, self._writer = study, blocks, writer
        self.total = sum(map(entries, blocks))
        self.done = self.failed = 0

    def execute(self, pool: "Pool", stored: Mapping[str, float], interrupts: Interrupts) -> None:
        crew = Crew(pool, self._study)
        units = sum(len(block.units) for block in self._blocks)
        keys = dict.fromkeys(key for block in self._blocks for key in self._study.pilots(block))
        pilots = Pilots([key for key in keys if key not in stored], self._writer)
        try:
            with Meter(self.total) as meter:
                for _ in self._steps(crew, pilots, interrupts):
                    pool.tend(pilots.left + units)
                    if meter.due:
                        meter.show(0, pool.waiting() or f"{counted(pilots.left, 'pilot')} to go")
                backlog = self._backlog(stored, pilots)
                for _ in self._steps(crew, backlog, interrupts):
                    pool.tend(backlog.left)
                    if meter.due:
                        meter.show(
                            self.done + self.failed, pool.waiting() or self._note(crew, backlog)
                        )
        finally:
            crew.dismiss()

    def _steps(
        self, crew: Crew, source: Pilots | Backlog, interrupts: Interrupts
    ) -> Iterator[None]:
        """Drive the crew until the source is empty, pausing a few times a second."""
        paused = 0.0
        while source.left:
            interrupts.check()
            if time.monotonic() - paused > _POLL_SECONDS:
                yield
                paused = time.monotonic()
            crew.step(source, _POLL_SECONDS)
            self._writer.tend()

    def _backlog(self, stored: Mapping[str, float], pilots: Pilots) -> Backlog:
        def failed_pilot(block: Block) -> str | None:
            return next(filter(None, map(pilots.tracebacks.get, self._study.pilots(block))), None)

        blocks = self._blocks
        if pilots.tracebacks:
            blocks, doomed = set_aside(blocks, failed_pilot)
            for block, traceback in doomed:
                self._deliver(all_failed(block, traceback))
        return Backlog(blocks, self._study, {**stored, **pilots.values}, self._deliver)

    def _deliver(self, result: Result) -> None:
        failed = int(result.failed.sum())
        self.failed += failed
        self.done += result.failed.size - failed
        self._writer.add(result)

    def _note(self, crew: Crew, backlog: Backlog) -> str:
        notes = [counted(crew.threads, "core")]
        if self.failed:
            notes.append(f"{self.failed:,} failed")
        if crew.threads and (seconds := backlog.core_seconds()) is not None:
            notes.append(f"about {duration(seconds / crew.threads)} left")
        return ", ".join(notes)
