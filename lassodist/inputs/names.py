"""Finding a series by a name that may be written in another letter case."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable


class NameIndex:
    def __init__(self, names: Iterable[str]) -> None:
        self._alike: dict[str, list[str]] = defaultdict(list)
        for name in names:
            self._alike[_folded(name)].append(name)

    def find(self, name: str) -> str | None:
        alike = self._alike.get(_folded(name), [])
        if name in alike:
            return name
        return alike[0] if len(alike) == 1 else None


def match_name(name: str, names: Iterable[str]) -> str | None:
    """`name` if it is among `names`, else the only one that differs just in letter case."""
    return NameIndex(names).find(name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()
