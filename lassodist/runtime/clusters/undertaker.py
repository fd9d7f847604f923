"""Clean-up that also happens when the launcher is killed."""

import shlex
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

# A line cut short by the launcher's death has no end, so `read` fails and it is not kept.
_RUN_LAST_LINE = 'while IFS= read -r line; do last=$line; done; eval "$last"'


class Undertaker:
    """A shell that waits on a pipe, and runs its last orders once the pipe closes."""

    def __init__(self) -> None:
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", _RUN_LAST_LINE],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            bufsize=0,
            start_new_session=True,
        )
        assert self._shell.stdin is not None
        self._pipe = self._shell.stdin

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pipe.close()
        with suppress(subprocess.TimeoutExpired):
            self._shell.wait(timeout=10)

    def order(self, *commands: Sequence[str]) -> None:
        """Replace the earlier orders."""
        line = "; ".join(shlex.join(command) for command in commands) + "\n"
        with suppress(BrokenPipeError):  # a run can go on without its undertaker
            self._pipe.write(line.encode(errors="surrogateescape"))
