"""Cut what is missing into batches of a few seconds, and deal with those that kill workers."""

import math
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lassodist.runtime import worker
from lassodist.seam import Block, Cell, Method, Study
from lassodist.store.writer import Result

# Seconds a batch. The longest, with the wait for a commit, is what a kill may lose: under ten.
_SHORTEST, _USUAL, LONGEST = 0.1, 2.0, 6.0
_TRIAL = 0.5  # seconds, at most, of a batch that times a cell
_BATCHES_A_SECOND = 100  # Above this, longer batches spare the scheduler.
_ESTIMATE_SECONDS = 0.05  # for which a sum over all cells is reused
_GROWTH = 16  # A batch is at most this many times the units timed so far.
_PARTS = 16  # of a batch that has lost two workers
_DEATHS_ALONE = 2  # before an entry is marked failed
_FATAL_IN_A_ROW = 3  # entries, before the rest of their cell and method is given up
_KILLER = (
    "Its worker died each time that it computed this unit. "
    "It may crash the interpreter, or need more memory than a worker has."
)


@dataclass(eq=False)
class _Queue:
    """The blocks of one cell that lack the same methods, and what one of their units costs."""

    pilots: Mapping[str, float]
    blocks: deque[Block] = field(default_factory=deque)
    units: int = 0  # not yet handed out
    timed: int = 0
    cost: float | None = None

    def cut(self, size: int) -> Block:
        block = self.blocks.popleft()
        if size < len(block.units):
            self.blocks.appendleft(replace(block, units=block.units[size:]))
        self.units -= min(size, len(block.units))
        return replace(block, units=block.units[:size])

    def size(self, seconds: float) -> int:
        if self.cost is None:
            return 1
        return max(1, min(int(seconds / self.cost), _GROWTH * self.timed))

    def time(self, units: int, seconds: float) -> None:
        """Recent batches count most: a date costs more as an expanding window grows."""
        weight = units / (units + min(self.timed, units))
        self.cost = weight * max(seconds / units, 1e-9) + (1 - weight) * (self.cost or 0)
        self.timed += units


@dataclass(frozen=True, eq=False)
class Batch:
    block: Block
    queue: _Queue
    deaths: int = 0

    @property
    def call(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return worker.run_batch, (self.block, self.queue.pilots)

    @property
    def alone(self) -> bool:
        """One death is put down to the cluster: jobs expire and nodes fail."""
        return self.deaths > 1


def entries(block: Block) -> int:
    return len(block.methods) * len(block.units)


def all_failed(block: Block, traceback: str) -> Result:
    return Result(
        block, {}, np.ones((len(block.methods), len(block.units)), bool), {(0, 0): traceback}
    )


class Backlog:
    """A source of tasks for the crew."""

    def __init__(
        self,
        blocks: Iterable[Block],
        study: Study,
        pilots: Mapping[str, float],
        deliver: Callable[[Result], None],
    ) -> None:
        queues: dict[tuple[Any, ...], _Queue] = {}
        for block in blocks:
            keys = study.pilots(block)
            queue = queues.setdefault(
                (block.cell, block.methods, *keys), _Queue({key: pilots[key] for key in keys})
            )
            queue.blocks.append(block)
            queue.units += len(block.units)
        self._queues = deque(queues.values())
        # For the time left, one unit of each goes first. That is slow, as it fills caches, so a
        # few more follow.
        self._untried = deque(self._queues)
        self._retries: deque[Batch] = deque()
        self._suspects: deque[Batch] = deque()
        self._deliver = deliver
        self._fatal: Counter[tuple[Cell, Method]] = Counter()
        self._waiting = sum(queue.units for queue in self._queues)
        self._estimate: tuple[float, float | None] = (-math.inf, None)
        self._open: set[Batch] = set()  # cut, and without an outcome yet
        self._given_up: set[tuple[Cell, Method]] = set()

    @property
    def left(self) -> int:
        """About how many batches are unfinished, were each short; 0 only at the end."""
        seconds = self._waiting_seconds()
        waiting = self._waiting if seconds is None else min(self._waiting, int(2 * seconds) + 1)
        return len(self._open) + waiting

    def core_seconds(self) -> float | None:
        """The work left, if there is a timing to go by."""
        seconds = self._waiting_seconds()
        if seconds is None:
            return None
        return seconds + sum(len(b.block.units) * (b.queue.cost or 0) for b in self._open)

    def take(self, threads: int, *, idle: bool, ahead: bool) -> Batch | None:
        while batch := self._next(threads, idle=idle, ahead=ahead):
            self._open.discard(batch)
            if batch := self._without_given_up(batch):
                self._open.add(batch)
                return batch
        return None

    def finish(self, task: Batch, outcome: worker.Computed) -> None:
        self._open.remove(task)
        block = task.block
        if not task.alone:
            if not task.queue.timed:
                self._untried.append(task.queue)
            task.queue.time(len(block.units), outcome.seconds)
        for method in block.methods:
            self._fatal.pop((block.cell, method), None)
        self._deliver(Result(block, outcome.values, outcome.failed, outcome.tracebacks))

    def retry(self, task: Batch, *, blamed: bool) -> None:
        self._open.remove(task)
        deaths = task.deaths + blamed
        if deaths <= 1 or not blamed:
            self._put_back(replace(task, deaths=deaths))
        elif entries(task.block) > 1:
            for part in reversed(_parts(task.block)):
                self._put_back(Batch(part, task.queue, deaths=2))
        elif deaths < 2 + _DEATHS_ALONE:
            self._put_back(replace(task, deaths=deaths))
        else:
            self._convict(task.block)

    def _put_back(self, batch: Batch) -> None:
        self._open.add(batch)
        (self._suspects if batch.alone else self._retries).appendleft(batch)

    def _convict(self, block: Block) -> None:
        self._deliver(all_failed(block, _KILLER))
        key = block.cell, block.methods[0]
        self._fatal[key] += 1
        if self._fatal[key] >= _FATAL_IN_A_ROW:
            self._given_up.add(key)

    def _without_given_up(self, batch: Batch) -> Batch | None:
        block = batch.block
        methods = tuple(m for m in block.methods if (block.cell, m) not in self._given_up)
        return replace(batch, block=replace(block, methods=methods)) if methods else None

    def _next(self, threads: int, *, idle: bool, ahead: bool) -> Batch | None:
        if ahead and self._waiting <= threads:
            return None  # The last units should go to whichever thread is free first.
        if self._suspects:  # They go first, before the same cause kills more workers.
            return self._suspects.popleft() if idle else None
        if self._retries:
            return self._retries.popleft()
        return self._cut(threads) if self._waiting else None

    def _cut(self, threads: int) -> Batch:
        while not self._queues[0].units:
            self._queues.popleft()
        while self._untried and not self._untried[0].units:
            self._untried.popleft()
        queue, seconds = self._queues[0], self._batch_seconds(threads)
        if self._untried:
            queue, seconds = self._untried.popleft(), min(seconds, _TRIAL)
        block = queue.cut(queue.size(seconds))
        self._waiting -= len(block.units)
        return Batch(block, queue)

    def _batch_seconds(self, threads: int) -> float:
        """Shorter towards the end, so that all threads finish together."""
        usual = min(max(threads / _BATCHES_A_SECOND, _USUAL), LONGEST)
        share = (self._waiting_seconds() or 0) / (4 * threads)
        return min(max(share, _SHORTEST), usual)

    def _waiting_seconds(self) -> float | None:
        made, seconds = self._estimate
        if time.monotonic() - made > _ESTIMATE_SECONDS:
            if costs := [queue.cost for queue in self._queues if queue.cost]:
                mean = sum(costs) / len(costs)
                seconds = sum(queue.units * (queue.cost or mean) for queue in self._queues)
            self._estimate = time.monotonic(), seconds
        return seconds if self._waiting else 0.0


def _parts(block: Block) -> list[Block]:
    if len(block.units) == 1:
        return [replace(block, methods=(method,)) for method in block.methods]
    size = math.ceil(len(block.units) / _PARTS)
    starts = range(0, len(block.units), size)
    return [replace(block, units=block.units[start : start + size]) for start in starts]
