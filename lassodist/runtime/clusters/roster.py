"""Which of a cluster's workers may compute: those that run this version of lassodist."""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lassodist import __version__
from lassodist.runtime.clusters.settings import OWNER_VARIABLE

if TYPE_CHECKING:
    from distributed import Client

# Source text, since a pickled function would need lassodist and this Python at the other end.
PROBE = f"__import__('lassodist').__version__, __import__('os').getenv('{OWNER_VARIABLE}')"


@dataclass(frozen=True)
class Member:
    threads: int
    fault: str | None = None  # why it may not compute
    owner: str | None = None  # the job or process that lassodist started it in


def fault_of(answer: object) -> str | None:
    """What is wrong with a process that gave this answer to `PROBE`."""
    if isinstance(answer, ModuleNotFoundError) and "'lassodist'" in str(answer):
        return "lacks lassodist"
    if isinstance(answer, OSError):
        return "cannot be reached by the scheduler"
    if not isinstance(answer, tuple | list):
        return f"cannot load lassodist ({answer!r})"
    if answer[0] != __version__:
        return f"has lassodist {answer[0]}, not {__version__}"
    return None


class Roster:
    """Follows the workers from the client's event loop, so that the launcher never waits.

    `members` is replaced, never changed, so any thread may read it.
    """

    def __init__(self, client: "Client") -> None:
        self.members: dict[str, Member] = {}
        self._client = client
        self._probes: dict[str, asyncio.Task[None]] = {}
        loop = client.loop.asyncio_loop  # type: ignore[union-attr]
        self._watching = asyncio.run_coroutine_threadsafe(self._watch(), loop)

    @property
    def settled(self) -> bool:
        """Whether every connected worker has answered."""
        return len(self.members) == len(self._probes)

    def close(self) -> None:
        with suppress(RuntimeError):  # the loop closes with a client that lost its scheduler
            self._watching.cancel()

    async def _watch(self) -> None:
        eager_until = time.monotonic() + 10
        try:
            while (scheduler := self._client.scheduler) is not None:
                with suppress(OSError):  # the pool reports a lost scheduler
                    self._update(await scheduler.ncores())
                starting = not self.members and time.monotonic() < eager_until
                await asyncio.sleep(0.03 if starting else 0.25)
        finally:
            self._update({})

    def _update(self, threads: dict[str, int]) -> None:
        self.members = {key: member for key, member in self.members.items() if key in threads}
        for address in self._probes.keys() - threads.keys():
            self._probes.pop(address).cancel()
        for address in threads.keys() - self._probes.keys():
            self._probes[address] = asyncio.create_task(self._vet(address, threads[address]))

    async def _vet(self, address: str, threads: int) -> None:
        while isinstance(answer := await self._ask(address), OSError):
            await asyncio.sleep(2)  # a worker that has just died leaves the roster meanwhile
            self.members = {**self.members, address: Member(threads, fault_of(answer))}
        owner = answer[1] if isinstance(answer, tuple | list) else None
        self.members = {**self.members, address: Member(threads, fault_of(answer), owner)}

    async def _ask(self, address: str) -> object:
        try:
            return (await self._client.run(eval, PROBE, {}, workers=[address]))[address]
        except Exception as error:
            return error
