"""A running cluster, as the launcher sees it."""

import time
from typing import TYPE_CHECKING, Self

from lassodist import __version__
from lassodist.errors import RunError
from lassodist.runtime.clusters.roster import Roster
from lassodist.seam import Notify

if TYPE_CHECKING:
    from distributed import Client

_PATIENCE = 10.0  # seconds for a sound worker to join a cluster that has only faulty ones
_NAMED_FAULTS = 5


class Pool:
    """Workers that someone else keeps alive. Subclasses replace the ones that they started."""

    def __init__(self, client: "Client", notify: Notify) -> None:
        self.client = client
        self._notify = notify
        self._roster = Roster(client)
        self._reported: set[str] = set()
        self._last_hope = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._roster.close()

    def workers(self) -> dict[str, int]:
        """The threads of each worker that may compute, by address."""
        members = self._roster.members
        return {address: each.threads for address, each in members.items() if not each.fault}

    def waiting(self) -> str | None:
        """What to show while no worker can compute."""
        return None if self.workers() else self._awaited()

    def tend(self, batches_left: int) -> None:
        """Keep the cluster fit for the work left, without blocking; RunError if it cannot be."""
        if self.client.status != "running":
            raise RunError("The connection to the cluster's scheduler was lost.")
        self._report_faults()
        self._supply(batches_left)

    def _awaited(self) -> str:
        return "Waiting for a worker to join the cluster"

    def _supply(self, batches_left: int) -> None:
        """Start or stop workers."""

    def _owners(self) -> set[str]:
        """The jobs or processes that have a worker connected."""
        return {member.owner for member in self._roster.members.values() if member.owner}

    def _report_faults(self) -> None:
        members = self._roster.members
        faults = {address: each.fault for address, each in members.items() if each.fault}
        for address in sorted(faults.keys() - self._reported):
            self._reported.add(address)
            if len(self._reported) <= _NAMED_FAULTS:
                self._notify(f"Worker {address} {faults[address]}: it computes nothing.")
            elif len(self._reported) == _NAMED_FAULTS + 1:
                self._notify("More workers are left out.")
        if not faults or len(faults) < len(members) or not self._roster.settled:
            self._last_hope = time.monotonic()
        elif time.monotonic() - self._last_hope > _PATIENCE:
            raise RunError(
                f"No worker can compute: each {' or '.join(sorted(set(faults.values())))}. "
                f"Workers need lassodist {__version__}, and a port open to the scheduler."
            )
