"""Ctrl-C and SIGTERM both end a run as KeyboardInterrupt, at a moment when that is safe."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from lassodist.errors import RunError

# `timeout` and schedulers signal twice. Later than this, a second signal means "stop waiting".
_PATIENCE = 5.0
_RETRY_SECONDS = 0.05


class Interrupts:
    def __init__(self) -> None:
        self._handlers: dict[signal.Signals, Any] = {}
        self._first: float | None = None
        self._deferred = self._swallowed = False
        self._usual_hook = sys.unraisablehook
        self._retry: threading.Timer | None = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGINT, signal.SIGTERM:
                self._handlers[number] = signal.signal(number, self._handle)
            sys.unraisablehook = self._notice_swallowed
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if self._retry:
            self._retry.cancel()
        if self._handlers:
            sys.unraisablehook = self._usual_hook
        for number, handler in self._handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        # A library whose callback was cut short may fail for it.
        if self._retry and not isinstance(error, KeyboardInterrupt | RunError):
            raise KeyboardInterrupt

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

    def _notice_swallowed(self, unraisable: Any) -> None:
        """An exception cannot leave a finaliser, or a callback from C such as the compiler's."""
        if unraisable.exc_type is not KeyboardInterrupt:
            self._usual_hook(unraisable)
            return
        self._swallowed = True
        self._retry = threading.Timer(_RETRY_SECONDS, signal.raise_signal, [signal.SIGINT])
        self._retry.start()

    def _handle(self, *_: object) -> None:
        if self._first is None or self._swallowed:
            self._first, self._swallowed = time.monotonic(), False
            if not self._deferred:
                raise KeyboardInterrupt
        elif time.monotonic() - self._first > _PATIENCE:
            raise KeyboardInterrupt
