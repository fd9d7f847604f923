"""The numbers that must be computed, and stored, before the units that use them."""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from lassodist.runtime import worker
from lassodist.store.writer import Writer

_DEATHS = 3


@dataclass(frozen=True)
class Pilot:
    key: str
    alone: bool = False

    @property
    def call(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return worker.run_pilot, (self.key,)


class Pilots:
    """A source of tasks for the crew."""

    def __init__(self, keys: Iterable[str], writer: Writer) -> None:
        self._queue = deque(map(Pilot, keys))
        self._writer = writer
        self._deaths: Counter[str] = Counter()
        self.left = len(self._queue)
        self.values: dict[str, float] = {}
        self.tracebacks: dict[str, str] = {}

    def take(self, threads: int, *, idle: bool, ahead: bool) -> Pilot | None:
        if not self._queue or ahead or (self._queue[0].alone and not idle):
            return None
        return self._queue.popleft()

    def finish(self, task: Pilot, outcome: float | worker.Raised) -> None:
        self.left -= 1
        if isinstance(outcome, worker.Raised):
            self.tracebacks[task.key] = f"In the pilot {task.key}:\n{outcome.traceback}"
        else:
            self.values[task.key] = outcome
            self._writer.add_pilot(task.key, outcome)

    def retry(self, task: Pilot, *, blamed: bool) -> None:
        self._deaths[task.key] += blamed
        if self._deaths[task.key] < _DEATHS:
            self._queue.append(Pilot(task.key, alone=task.alone or blamed))
        else:
            self.finish(task, worker.Raised(f"Its worker died {_DEATHS} times computing it."))
