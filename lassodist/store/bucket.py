"""A store in S3, where every write is atomic, and durable once it is acknowledged."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from lassodist.errors import InputError
from lassodist.store.files import Files


class Bucket(Files):
    threads = 16

    def __init__(self, url: str) -> None:
        super().__init__(url)
        self._root = url.removeprefix("s3://").rstrip("/")
        if not self._root.partition("/")[2]:
            raise InputError(f"{url} names no store. Write it as s3://bucket/run.zarr.")
        try:
            from s3fs import S3FileSystem
        except ImportError:
            raise InputError(f"{url} needs the s3 extra: pip install 'lassodist[s3]'") from None
        self._s3 = S3FileSystem(use_listings_cache=False, skip_instance_cache=True)
        self._guard: Callable[[], None] | None = None

    def read(self, key: str) -> bytes | None:
        with self._os_errors(), suppress(FileNotFoundError):
            return self._s3.cat_file(f"{self._root}/{key}")
        return None

    def names(self, folder: str) -> list[str]:
        with self._os_errors(), suppress(FileNotFoundError):
            paths = self._s3.ls(f"{self._root}/{folder}".rstrip("/"), detail=False)
            # Consoles make a "folder" as an empty object whose name ends in a slash.
            return [name for path in paths if (name := path.rpartition("/")[2])]
        return []

    def create(self, key: str, content: bytes) -> bool:
        with self._os_errors(), suppress(FileExistsError):
            self._s3.pipe_file(f"{self._root}/{key}", content, mode="create")
            return True
        return False

    def delete(self, key: str) -> None:
        with self._os_errors():
            self._s3.rm_file(f"{self._root}/{key}")

    def begin_writing(self, guard: Callable[[], None]) -> None:
        self._guard = guard

    def write(self, key: str, content: bytes) -> None:
        assert self._guard, "only the lock's holder writes"
        self._guard()
        with self._os_errors():
            self._s3.pipe_file(f"{self._root}/{key}", content)

    def sync(self) -> None:
        """Nothing is left to wait for."""

    def end_writing(self) -> None:
        self._guard = None

    @contextmanager
    def _os_errors(self) -> Iterator[None]:
        from botocore.exceptions import BotoCoreError, ClientError

        try:
            yield
        except (BotoCoreError, ClientError) as error:
            raise OSError(f"{self.name}: {error}") from error
