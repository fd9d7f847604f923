"""A user's file as bytes, and bytes as text, whatever packing and encoding it was saved with."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path
from typing import NamedTuple

import charset_normalizer

from lassodist.errors import InputError, suggestion
from lassodist.inputs import limits

WESTERN = "cp1252"
# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_CODE_PAGES = ["cp1251", "gbk", "cp932", "cp949", "cp950", "cp1253", "cp1255", "cp1256"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode(WESTERN, "replace") for byte in range(128, 256)}
_SAMPLE = 100_000


class Text(NamedTuple):
    content: str  # with \n for every kind of line end
    encoding: str
    guessed: bool = False


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.{_similar_file(path)}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}.") from None
    limits.enforce(path, len(content), limit, "bytes")
    return content


def unpack(content: bytes, source: str) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{source}: the gzip file is damaged: {error}.") from None
    limits.enforce(source, len(content), limits.FILE_BYTES, "bytes once unpacked")
    return content


def decode(content: bytes, source: str, encoding: str | None = None) -> Text:
    encoding = encoding or _unicode_width(content)
    try:
        text = Text(content.decode(encoding), encoding) if encoding else _unmarked(content)
    except (LookupError, ValueError) as error:
        raise InputError(f"{source}: cannot be read as {encoding}: {error}.") from None
    plain = text.content.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return text._replace(content=plain)


def _similar_file(path: Path) -> str:
    try:
        return suggestion(path.name, [entry.name for entry in path.parent.iterdir()])
    except OSError:
        return ""


def _unicode_width(content: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark, or by the zero byte of each Latin letter."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:1000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(content: bytes) -> Text:
    text = content.decode("utf-8", "surrogateescape")
    if text.isascii() or not _STRAY_BYTE.search(text):
        return Text(text, "utf-8")
    if page := _other_code_page(content):
        return Text(content.decode(page, "replace"), page, guessed=True)
    # Letter by letter, since a file edited on two systems may hold UTF-8 as well.
    return Text(text.translate(_AS_WESTERN), WESTERN, guessed=True)


def _other_code_page(content: bytes) -> str | None:
    """The code page of a script that is not Latin, where stray bytes come in whole words."""
    head = content[:_SAMPLE]
    if not re.search("[\udc80-\udcff]{3}", head.decode("utf-8", "surrogateescape")):
        return None
    # The numbers in a table would drown the few words that tell code pages apart.
    words = b" ".join(word for word in re.split(rb"[\s,;]+", head) if not word.isascii())
    best = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_CODE_PAGES, threshold=1).best()
    return best.encoding if best else None
