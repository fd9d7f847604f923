"""One writer at a time, across hosts, with nothing for a user to clean up after a crash.

The lock is the highest-numbered file in a folder. Its holder rewrites it every few seconds. To
take over from one who has stopped doing so is to create the next number, which only one can.
"""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import psutil

from lassodist.errors import InputError, RunError
from lassodist.seam import Notify
from lassodist.store.files import PRIVATE, Files

BEAT_SECONDS = 2.0
LEASE_SECONDS = 20.0
_FOLDER = f"{PRIVATE}/locks"


@dataclass(frozen=True)
class Holder:
    host: str
    pid: int
    pid_space: str  # Containers can share a host's name, and yet not see its processes.
    token: str
    since: str
    beat: float

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host} (since {self.since})"

    @property
    def is_local(self) -> bool:
        return (self.host, self.pid_space) == (socket.gethostname(), _pid_space())

    def seems_alive(self) -> bool:
        """Judged at a glance, which from another host means trusting its clock."""
        fresh = time.time() - self.beat < LEASE_SECONDS
        return fresh and (not self.is_local or _is_running(self.pid))


class Lock:
    def __init__(self, files: Files) -> None:
        self._files = files
        since = datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
        self._me = Holder(
            socket.gethostname(), os.getpid(), _pid_space(), uuid.uuid4().hex, since, 0
        )
        self._number = 0
        self._confirmed = 0.0
        self._released = threading.Event()
        self._heart = threading.Thread(target=self._beat, name="lassodist-lock", daemon=True)

    def acquire(self, notify: Notify) -> None:
        while True:
            latest = _latest(self._files)
            if latest:
                self._refuse_if_held(latest, notify)
            self._number = latest + 1
            if self._files.create(_key(self._number), self._signature()):
                break
        self.confirm()
        self._files.begin_writing(self.guard)
        for number in set(_numbers(self._files)) & set(range(self._number)):
            self._files.delete(_key(number))
        self._heart.start()

    def release(self) -> None:
        self._released.set()
        if self._heart.is_alive():
            self._heart.join()
        self._files.end_writing()
        with suppress(OSError):  # A lock left behind is taken over.
            if self._is_mine(self._number):
                self._files.delete(_key(self._number))

    def guard(self) -> None:
        """Like `confirm`, but free while the heart beats."""
        if abs(time.time() - self._confirmed) > 2 * BEAT_SECONDS:
            self.confirm()

    def confirm(self) -> None:
        now = time.time()
        if _latest(self._files) != self._number or not self._is_mine(self._number):
            self._confirmed = 0.0
            successor = holder(self._files)
            raise RunError(
                f"This launcher has lost its lock on {self._files.name}"
                f"{f' to {successor}' if successor else ''}, and has stopped writing."
            )
        self._confirmed = now

    def _refuse_if_held(self, number: int, notify: Notify) -> None:
        content = self._files.read(_key(number))
        other = _parse(content)
        if other and other.is_local:
            held = other.seems_alive()
        else:
            notify(f"{self._files.name} is locked by {other or 'a launcher'}. Seeing if it lives…")
            held = self._keeps_beating(number, content)
        if held:
            raise InputError(
                f"{self._files.name} is locked: {other or 'another launcher'} is writing to it. "
                "Wait for that run, stop it, or choose another store."
            )

    def _keeps_beating(self, number: int, content: bytes | None) -> bool:
        """Watch for a whole lease, since two hosts' clocks need not agree."""
        deadline = time.monotonic() + LEASE_SECONDS
        while time.monotonic() < deadline:
            if (current := self._files.read(_key(number))) != content or current is None:
                return current is not None
            time.sleep(BEAT_SECONDS / 4)
        return False

    def _beat(self) -> None:
        while not self._released.wait(BEAT_SECONDS):
            with suppress(OSError, RunError):  # The launcher meets both for itself.
                self.confirm()
                self._files.write(_key(self._number), self._signature())

    def _signature(self) -> bytes:
        return json.dumps(asdict(replace(self._me, beat=time.time()))).encode()

    def _is_mine(self, number: int) -> bool:
        found = _parse(self._files.read(_key(number)))
        return found is not None and found.token == self._me.token


@contextmanager
def locked(files: Files, notify: Notify) -> Iterator[Lock]:
    lock = Lock(files)
    try:
        with explained(files, None):
            lock.acquire(notify)
        yield lock
    finally:
        lock.release()


@contextmanager
def explained(files: Files, lock: Lock | None) -> Iterator[None]:
    """Say what a failure to write means for the user."""
    try:
        yield
    except OSError as error:
        if lock:
            with suppress(OSError):
                lock.confirm()
        raise RunError(
            f"Cannot write to {files.name}: {error.strerror or error}. What was saved before is "
            "safe. Put that right and run the same command again."
        ) from error


def holder(files: Files) -> Holder | None:
    """Who seems to be writing now."""
    found = _parse(files.read(_key(_latest(files))))
    return found if found and found.seems_alive() else None


def _key(number: int) -> str:
    return f"{_FOLDER}/{number}"


def _numbers(files: Files) -> list[int]:
    return [int(name) for name in files.names(_FOLDER) if name.isdecimal()]


def _latest(files: Files) -> int:
    return max(_numbers(files), default=0)


def _parse(content: bytes | None) -> Holder | None:
    try:
        return Holder(**json.loads(content or b""))
    except (ValueError, TypeError):
        return None


def _pid_space() -> str:
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    return ""


def _is_running(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.AccessDenied)
