"""Ctrl-C and SIGTERM both end a run as KeyboardInterrupt, at a moment when that is safe."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

# `timeout` and schedulers signal twice. Later than this, a second signal means "stop waiting".
_PATIENCE = 5.0


class Interrupts:
    def __init__(self) -> None:
        self._handlers: dict[signal.Signals, Any] = {}
        self._first: float | None = None
        self._deferred = False

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGINT, signal.SIGTERM:
                self._handlers[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Within this, a signal takes effect only at `check`."""
        self._deferred = True
        try:
            yield
        finally:
            self._deferred = False

    def check(self) -> None:
        if self._first is not None:
            raise KeyboardInterrupt

    def _handle(self, *_: object) -> None:
        if self._first is None:
            self._first = time.monotonic()
            if not self._deferred:
                raise KeyboardInterrupt
        elif time.monotonic() - self._first > _PATIENCE:
            raise KeyboardInterrupt
