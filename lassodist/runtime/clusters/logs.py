"""The part of a worker's log that is worth showing."""

import os
from typing import IO

_BYTES = 8_000
_LINES = 25


def tail(log: IO[bytes]) -> str:
    log.seek(max(0, log.seek(0, os.SEEK_END) - _BYTES))
    lines = log.read().decode(errors="replace").strip().splitlines()
    return "\n".join(f"  {line}" for line in lines[-_LINES:]) or "  (nothing was logged)"
