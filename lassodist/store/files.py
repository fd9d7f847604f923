"""Where a store's files live, and how to replace one so that no crash leaves half of it."""

import errno
import os
import shutil
import uuid
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from lassodist.errors import InputError

Location = str | os.PathLike[str]
T = TypeVar("T")
R = TypeVar("R")

# A subgroup for all that is not the cube. It also marks a folder as a store.
PRIVATE = "_lassodist"


class Files(ABC):
    """Bytes by key. Every failure is an OSError."""

    threads: int

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def read(self, key: str) -> bytes | None:
        """The file's content, or None if there is no such file."""

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """What lies directly in a folder; nothing if there is no such folder."""

    @abstractmethod
    def create(self, key: str, content: bytes) -> bool:
        """Write a file unless it exists. Of several who try at once, one gets True."""

    @abstractmethod
    def delete(self, key: str) -> None: ...

    @abstractmethod
    def begin_writing(self, guard: Callable[[], None]) -> None:
        """Become the one writer. `guard` raises once that is no longer so."""

    @abstractmethod
    def write(self, key: str, content: bytes) -> None:
        """Replace a file atomically."""

    @abstractmethod
    def sync(self) -> None:
        """Return once all that was written would survive a power cut."""

    @abstractmethod
    def end_writing(self) -> None: ...

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Apply a function that mostly waits for these files to several items at a time."""
        pool = ThreadPoolExecutor(self.threads, "lassodist-files")
        try:
            return list(pool.map(function, items))
        finally:
            pool.shutdown(cancel_futures=True)


class Folder(Files):
    """A local or network folder.

    Each writer stages its files in a folder of its own, which the next writer removes. So one
    that wakes up after losing its lock cannot finish even a write that it had begun.
    """

    threads = 4

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._root = Path(name).expanduser().absolute()
        self._stage = self._root / PRIVATE / "staging" / uuid.uuid4().hex
        self._unsynced: set[Path] = set()

    def read(self, key: str) -> bytes | None:
        try:
            return (self._root / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def names(self, folder: str) -> list[str]:
        try:
            return [path.name for path in (self._root / folder).iterdir()]
        except FileNotFoundError:
            return []
        except NotADirectoryError:
            raise InputError(f"{self.name} is not a folder, so it cannot be a store.") from None

    def create(self, key: str, content: bytes) -> bool:
        path = self._root / key
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                file.write(content)
        except FileExistsError:
            return False
        except OSError:
            self.delete(key)
            raise
        return True

    def delete(self, key: str) -> None:
        (self._root / key).unlink(missing_ok=True)

    def begin_writing(self, guard: Callable[[], None]) -> None:
        self._stage.mkdir(parents=True)
        for other in set(self._stage.parent.iterdir()) - {self._stage}:
            with suppress(FileNotFoundError):
                shutil.rmtree(other.rename(other.with_name(uuid.uuid4().hex)), ignore_errors=True)
        self._unsynced |= {self._root, self._root.parent}

    def write(self, key: str, content: bytes) -> None:
        staged, path = self._stage / uuid.uuid4().hex, self._root / key
        with staged.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if not path.parent.is_dir():
            path.parent.mkdir(exist_ok=True)
            self._unsynced.add(path.parent.parent)
        staged.replace(path)
        self._unsynced.add(path.parent)

    def sync(self) -> None:
        while self._unsynced:
            _sync_folder(self._unsynced.pop())

    def end_writing(self) -> None:
        shutil.rmtree(self._stage, ignore_errors=True)


def _sync_folder(folder: Path) -> None:
    # Windows and some network file systems cannot sync a folder, and need not.
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise
        finally:
            os.close(descriptor)
