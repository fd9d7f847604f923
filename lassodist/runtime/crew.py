"""Hand tasks to workers, and tell what became of each.

Every task is pinned to one worker that already holds the study. So the study travels once, no
worker needs to reach another, and the launcher knows what a worker was doing when it died.
"""

import asyncio
import itertools
import operator
import pickle
import queue
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

from lassodist.errors import RunError
from lassodist.runtime import worker
from lassodist.seam import Study

if TYPE_CHECKING:
    from lassodist.runtime.clusters import Pool

_INSTALLS_AT_ONCE = 32  # Each holds a copy of the study on the scheduler.
_INSTALL_DEATHS = 3
_Key = tuple[str, int]


class Task(Protocol):
    @property
    def call(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        """A function of `worker`, and its arguments after the study's token."""

    @property
    def alone(self) -> bool:
        """Whether it is suspected of killing workers, and so may have no neighbour."""


class Source(Protocol):
    """Where tasks come from, and their outcomes go."""

    def take(self, threads: int, *, idle: bool, ahead: bool) -> Task | None:
        """A task for a worker that is doing nothing (`idle`), or whose threads are all taken
        (`ahead`), or neither. `threads` counts those of all workers."""

    def finish(self, task: Any, outcome: Any) -> None: ...

    def retry(self, task: Any, *, blamed: bool) -> None:
        """Take back a task without an outcome; `blamed` if its worker died running it."""


@dataclass(eq=False)
class _Flight:
    address: str
    task: Task | None  # None for the installation of the study
    key: _Key
    call: Callable[[], Any]
    future: Any = None  # These two are set as it is sent.
    fetch: Any = None


@dataclass
class _Member:
    threads: int
    ready: bool = False
    flights: list[_Flight] = field(default_factory=list)


class Crew:
    def __init__(self, pool: "Pool", study: Study) -> None:
        self._pool = pool
        self._token, self._pickled = uuid.uuid4().hex, pickle.dumps(study)
        self._numbers = itertools.count()
        self._members: dict[str, _Member] = {}
        self._unsent: list[_Flight] = []
        self._landed: queue.SimpleQueue[tuple[str, _Key]] = queue.SimpleQueue()
        self._most_members = self._lost_installs = 0

    @property
    def threads(self) -> int:
        return sum(member.threads for member in self._members.values())

    def step(self, source: Source, timeout: float) -> None:
        """Keep every worker supplied, then wait at most `timeout` for something to land."""
        self._muster(source)
        self._install()
        self._supply(source)
        if self._unsent:
            self._send()
        self.collect(source, timeout)

    def collect(self, source: Source, timeout: float) -> None:
        for address, key in self._drain(timeout):
            if member := self._members.get(address):
                for flight in [flight for flight in member.flights if flight.key == key]:
                    self._land(source, member, flight)

    def dismiss(self) -> None:
        """Leave nothing of ours on a cluster that goes on running."""
        for member in self._members.values():
            while member.flights:
                if (future := member.flights.pop().future) is not None:
                    future.release()

    def _drain(self, timeout: float) -> Iterator[tuple[str, _Key]]:
        with suppress(queue.Empty):
            yield self._landed.get(timeout=timeout)
            for _ in range(self._landed.qsize()):
                yield self._landed.get()

    def _muster(self, source: Source) -> None:
        present = self._pool.workers()
        for address in self._members.keys() - present.keys():
            member = self._members.pop(address)
            for flight in list(member.flights):
                self._land(source, member, flight)
        for address in present.keys() - self._members.keys():
            self._members[address] = _Member(present[address])
        self._most_members = max(self._most_members, len(self._members))

    def _install(self) -> None:
        unready = [(a, member) for a, member in self._members.items() if not member.ready]
        for address, member in unready[:_INSTALLS_AT_ONCE]:
            if not member.flights:
                self._assign(address, None, worker.install, (self._pickled,))

    def _supply(self, source: Source) -> None:
        """First a task for each thread, then a second, which hides the round trip."""
        threads = self.threads
        for depth in 1, 2:
            for address, member in self._members.items():
                while member.ready and len(member.flights) < depth * member.threads:
                    if any(flight.task and flight.task.alone for flight in member.flights):
                        break
                    task = source.take(threads, idle=not member.flights, ahead=depth > 1)
                    if task is None:
                        break
                    self._assign(address, task, *task.call)

    def _assign(
        self, address: str, task: Task | None, function: Callable[..., Any], arguments: Any
    ) -> None:
        key = f"lassodist-{function.__name__}-{self._token}", next(self._numbers)
        # A partial, so that Dask need not search the arguments for keys.
        flight = _Flight(address, task, key, partial(function, self._token, *arguments))
        self._members[address].flights.append(flight)
        self._unsent.append(flight)

    def _send(self) -> None:
        """All as one graph: the scheduler takes graphs one at a time, and each is dear."""
        client: Any = self._pool.client
        flights, self._unsent = self._unsent, []
        for flight, future in zip(flights, _submit(client, flights), strict=True):
            flight.future = future
            # Not `future.result()`, which blocks for ever if the worker dies holding the result.
            loop = client.loop.asyncio_loop
            flight.fetch = asyncio.run_coroutine_threadsafe(_fetch(client, future), loop)
            flight.fetch.add_done_callback(partial(self._note_landing, flight.address, flight.key))

    def _note_landing(self, address: str, key: _Key, _: object) -> None:
        self._landed.put((address, key))

    def _land(self, source: Source, member: _Member, flight: _Flight) -> None:
        member.flights.remove(flight)
        arrived = flight.fetch.done() and not flight.fetch.cancelled()
        outcome = flight.fetch.result() if arrived else _Lost()
        flight.future.release()
        if flight.task is None:
            member.ready = self._installed(outcome)
        elif isinstance(outcome, _Lost | worker.Absent):
            member.ready = False
            source.retry(flight.task, blamed=isinstance(outcome, _Lost))
        else:
            source.finish(flight.task, outcome)

    def _installed(self, outcome: object) -> bool:
        if isinstance(outcome, worker.Raised):
            raise RunError(f"A worker could not load the study:\n{outcome.traceback.rstrip()}")
        self._lost_installs = self._lost_installs + 1 if isinstance(outcome, _Lost) else 0
        if self._lost_installs > _INSTALL_DEATHS * self._most_members:
            raise RunError("Workers keep dying as they load the study. They may lack memory.")
        return not isinstance(outcome, _Lost)


class _Lost:
    """Dask gave no outcome. Our tasks do not raise, so the worker or the connection failed."""


def _submit(client: Any, flights: list[_Flight]) -> list[Any]:
    import dask
    from distributed.client import ClosedClientError

    addresses = {flight.key: [flight.address] for flight in flights}
    calls, (_, first) = [flight.call for flight in flights], flights[0].key
    try:
        with dask.annotate(workers=addresses.get):
            return client.map(
                operator.call, calls, key=list(addresses), pure=False, priority=-first
            )
    except ClosedClientError:
        raise RunError("The connection to the cluster's scheduler was lost.") from None


async def _fetch(client: Any, future: Any) -> Any:
    """Releasing the future ends this. Cancelling would end others too: Dask pools its gathers."""
    try:
        return await client.gather(future, direct=False, asynchronous=True)
    except Exception:
        return _Lost()
