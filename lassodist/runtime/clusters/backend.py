"""What the launcher needs of a kind of cluster."""

from contextlib import AbstractContextManager
from typing import Protocol

from lassodist.runtime.clusters.pool import Pool
from lassodist.seam import Notify


class Backend(Protocol):
    """A checked description of a cluster. Nothing runs before `start`."""

    @property
    def worker_memory(self) -> int | None:
        """Bytes that one task may use, where that is known beforehand."""

    @property
    def compiles_here(self) -> bool:
        """Whether workers load the kernel that the launcher has compiled and cached."""

    def describe(self) -> str:
        """What `start` would ask for."""

    def start(self, batches: int, notify: Notify) -> AbstractContextManager[Pool]:
        """Ask for no more workers than `batches` can use, without waiting for them.

        Whatever this starts is stopped on leaving the context, for any reason.
        """
