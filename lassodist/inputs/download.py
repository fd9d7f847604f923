"""Files named by a URL and a checksum, downloaded once."""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

import platformdirs

from lassodist.errors import InputError
from lassodist.inputs import files, limits

_TIMEOUT_SECONDS = 30
_CHUNK_BYTES = 1 << 16


def is_url(location: str) -> bool:
    return bool(re.match(r"https?://", location, re.IGNORECASE))


def without_secrets(url: str) -> str:
    """A URL as messages show it: its password or its query may be a token, and logs get shared."""
    return re.sub(r"(?<=://)[^/]*@|[?#].*", "", url, flags=re.DOTALL)


def locate(location: str, sha256: str | None, folder: Path) -> Path:
    """The local file for a spec's path or URL, which has the checksum if one is given."""
    source = without_secrets(location)
    if is_url(location):
        if sha256 is None:
            raise InputError(f"{source}: a URL needs a sha256, so that the study can be rerun.")
        return _download(location, sha256.lower())
    if re.match(r"[a-z0-9]+://", location):
        raise InputError(f"{source}: only http and https URLs can be read.")
    path = _local(location, folder)
    if sha256 is not None:
        _verify(path, sha256.lower(), str(path))
    return path


def _local(location: str, folder: Path) -> Path:
    try:
        path = folder / Path(location).expanduser()
        misplaced = not path.exists() and Path(location).exists()
    except (OSError, RuntimeError, ValueError):
        return folder / location  # reading it gives the reason
    if misplaced:
        raise InputError(
            f"{path}: no such file. Paths are relative to the spec; "
            f"did you mean {Path(location).resolve()}?"
        )
    return path


def cache_folder() -> Path:
    return Path(os.environ.get("LASSODIST_CACHE") or platformdirs.user_cache_dir("lassodist"))


def _verify(path: Path, sha256: str, source: str) -> None:
    found = hashlib.sha256(files.read_bytes(path)).hexdigest()
    if found != sha256:
        raise InputError(f"{source}: its sha256 is {found}, but the spec says {sha256}.")


def _download(url: str, sha256: str) -> Path:
    """Pooch checks the cached copy, and moves a new one into place only once it is whole."""
    import pooch

    source = without_secrets(url)

    def fetch(url: str, target: str, _: Any, check_only: bool = False) -> None:
        _stream(url, Path(target), source)
        _verify(Path(target), sha256, source)

    pooch.get_logger().setLevel("WARNING")
    folder = cache_folder() / "downloads"
    try:
        return Path(pooch.retrieve(url, f"sha256:{sha256}", sha256, folder, downloader=fetch))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = _reason(error).replace(url, source)
        raise InputError(
            f"{source}: cannot be downloaded: {reason}. Without a network, fetch the file "
            "elsewhere and give its path in place of the URL."
        ) from None


def _stream(url: str, target: Path, source: str) -> None:
    """Pooch's own downloader would write a file of any size."""
    import requests

    with (
        requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as reply,
        target.open("wb") as out,
    ):
        if not reply.ok:
            raise OSError(f"the server answered {reply.status_code} {reply.reason}")
        for chunk in reply.iter_content(_CHUNK_BYTES):
            out.write(chunk)
            limits.enforce(source, out.tell(), limits.FILE_BYTES, "bytes")


def _reason(error: BaseException) -> str:
    """The innermost cause, such as 'Connection refused', without the layers above it."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return str(error)
